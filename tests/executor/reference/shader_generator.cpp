#include "tests/executor/reference/shader_generator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "tests/executor/reference/scalar_operations.h"
#include "tests/executor/reference/shader_rules.h"

namespace reprise::executor_tests {
namespace {

using std::to_string;

// Each member of the input and output blocks is an array of kSlots rows with an element for each invocation.
constexpr size_t kInvocations = 64;
constexpr size_t kSlots = 16;
constexpr size_t kElements = kSlots * kInvocations;

struct Variable {
  std::string name;
  GlslType type;
  int length = 0;  // Of an array.
  bool is_writable = true;

  // It is given only values that all invocations share, though not always by all of them. That makes it the bait for a
  // mistaken uniformity analysis.
  bool looks_uniform = false;
};

struct Function {
  std::string name;
  GlslType result;
  GlslType parameter;
};

// The order of evaluation of operands is the C++ compiler's choice, so no expression here draws twice from `random_`.
class Generator {
 public:
  Generator(uint64_t seed, Arithmetic arithmetic) : random_(seed), arithmetic_(arithmetic) {
    // A few types a shader, so that values flow from one statement to another.
    palette_ = {kUint};
    while (palette_.size() < 5) {
      const GlslType type = random_.pick(kMembers).shaped(1);
      if (type.kind != 'f' || arithmetic != Arithmetic::kIntegers) palette_.push_back(type);
    }
    if (arithmetic != Arithmetic::kIntegers) palette_.push_back({'f', 32});
  }

  RandomShader generate() {
    // Workgroups that fill their vectors, and ones that do not.
    static constexpr uint32_t kGroupSizes[] = {16, 32, 64, 7, 21, 29};
    const uint32_t group_size = random_.pick(kGroupSizes);

    const std::string global = declaration(0);
    const std::string global_array = declaration(4);
    write_function();
    write_function();
    write_main();

    std::string members;
    for (const GlslType& member : kMembers)
      members += "  " + member.name() + " " + member.name() + "s[" + to_string(kElements) + "];\n";
    std::string glsl = "layout(binding = 0) readonly buffer In {\n" + members + "} src;\n";
    glsl += "layout(binding = 1) buffer Out {\n" + members + "} dst;\n";
    for (const std::string& helper : helpers_) glsl += helper;
    return {glsl + kWideArithmetic + global + global_array + text_, group_size,
            static_cast<uint32_t>(kInvocations / group_size), input()};
  }

 private:
  Bytes input() {
    Bytes bytes;
    for (const GlslType& member : kMembers) {
      for (size_t i = 0; i < kElements * member.rows; ++i) {
        const uint64_t bits = member.kind == 'f' ? float_input(member.width) : integer_input(member.width);
        for (int shift = 0; shift < member.width; shift += 8) bytes.push_back(static_cast<std::byte>(bits >> shift));
      }
    }
    return bytes;
  }

  uint64_t integer_input(int width) {
    if (random_.one_in(2)) return random_.bits();
    const uint64_t near = random_.one_in(4) ? uint64_t{1} << (width - 1) : 0;
    return near + random_.below(16) - 4;
  }

  uint64_t float_input(int width) {
    static constexpr double kSpecial[] = {0.0, -0.0, INFINITY, -INFINITY, NAN, 0.5, -2.5};
    if (arithmetic_ == kAll && random_.one_in(12)) {
      if (random_.one_in(2)) return float_bits(random_.pick(kSpecial), width);
      return random_.one_in(2) ? random_.bits() : random_.below(1024);
    }
    return float_bits(std::ldexp(static_cast<double>(random_.bits()), -60) - 8, width);
  }

  GlslType any_type() {
    const GlslType scalar = random_.pick(palette_);
    if (random_.one_in(2)) return scalar;

    const int rows = 2 + random_.below(3);
    const bool is_matrix = scalar.kind == 'f' && arithmetic_ == kAll && random_.one_in(4);
    return scalar.shaped(rows, is_matrix ? 2 + random_.below(3) : 1);
  }

  std::string expression(const GlslType& type, int depth) {
    if (depth <= 0 && (type.kind != 'b' || type.rows > 1)) return leaf(type);

    if (type.kind != 'b' && type.columns == 1 && random_.one_in(6)) {
      return convert(random_.pick(palette_).shaped(type.rows), type, depth - 1);
    }
    if (!functions_.empty() && !uniform_only_ && type.kind != 'b' && type.columns == 1 && calls_left_ > 0 &&
        random_.one_in(10)) {
      return call(type);
    }
    return type.name() + "(" + expand(depth <= 0 ? "$x < $x" : pick_rule(type).text, type, depth - 1) + ")";
  }

  const Rule& pick_rule(const GlslType& type) {
    const char shape = type.columns > 1 ? 'm' : type.rows > 1 ? 'v' : 's';
    while (true) {
      const Rule& rule = random_.pick(kRules);
      if (std::strchr(rule.kinds, type.kind) == nullptr || std::strchr(rule.shapes, shape) == nullptr) continue;
      if ((rule.width != 0 && rule.width != type.width) || (rule.rows != 0 && rule.rows != type.rows)) continue;
      if (rule.needs <= arithmetic_) return rule;
    }
  }

  static GlslType named_type(const std::string& name) {
    for (const GlslType& member : kMembers) {
      for (int rows = 1; rows <= 4; ++rows) {
        if (member.shaped(rows).name() == name) return member.shaped(rows);
      }
    }
    return kUint;
  }

  std::string expand(const std::string& text, const GlslType& type, int depth) {
    const int k = 2 + random_.below(3);
    const GlslType other = random_.pick(palette_);

    std::string expanded;
    for (size_t i = 0; i < text.size(); ++i) {
      if (text[i] != '$') {
        expanded += text[i];
      } else if (text[++i] == '{') {
        const size_t end = text.find('}', i);
        const GlslType named = named_type(text.substr(i + 1, end - i - 1));
        if (named.kind == 'f') number(named, "");
        expanded += expression(named, depth);
        i = end;
      } else {
        expanded += placeholder(text[i], type, other, k, depth);
      }
    }
    return expanded;
  }

  std::string placeholder(char letter, const GlslType& type, const GlslType& other, int k, int depth) {
    switch (letter) {
      case 'T': return type.name();
      case 'I': return GlslType{'i', 32, type.rows}.name();
      case 'W': return to_string(type.width - 1);
      case 'K': return to_string(k);
      case 'S': return swizzle(k, type.rows);
      case 'n': return number(type, expression(type, depth));
      case 'p':
        return "(" + expression(type, depth) + " & " + type.name() + "(" +
               to_string(~uint64_t{0} >> (65 - type.width)) + "ul))";
      case 's': return expression(type.shaped(1), depth);
      case 'b': return expression(kBool.shaped(type.rows), depth);
      case 'c': return expression(kBool, depth);
      case 'u': return expression(kUint, depth);
      case 'x': return expression(other.shaped(type.rows), depth);
      case 'y': return expression({k == 2 ? 'u' : 'i', 32, type.rows}, depth);
      case 'v': return expression(type.shaped(k), depth);
      case 'w': return expression(other.shaped(k), depth);
      case 'l': return expression(type.shaped(type.rows, k), depth);
      case 'r': return expression(type.shaped(k, type.columns > 1 ? type.columns : type.rows), depth);
      case 't': return expression(type.shaped(type.columns, type.rows), depth);
      case 'o': return expression(type.shaped(type.rows), depth);
      case 'q': return expression(type.shaped(type.columns), depth);
      default: return expression(type, depth);
    }
  }

  std::string swizzle(int from, int count) {
    std::string letters;
    for (int i = 0; i < count; ++i) letters += "xyzw"[random_.below(from)];
    return letters;
  }

  // Minimum, maximum and sign are undefined for a NaN, and need not tell the zeros apart.
  std::string number(const GlslType& type, const std::string& value) {
    const std::string name = type.name();
    const std::string is_number = type.rows == 1 ? "abs(x) > " + name + "(0)" : "greaterThan(abs(x), " + name + "(0))";
    helpers_.insert(name + " number(" + name + " x) { return mix(" + name + "(1.5), x, " + is_number + "); }\n");
    return "number(" + value + ")";
  }

  std::string convert(const GlslType& from, const GlslType& to, int depth) {
    return converted(expression(from, depth), from, to);
  }

  std::string converted(std::string value, const GlslType& from, const GlslType& to) {
    if (from.kind == 'f' && to.kind != 'f') {
      // Bounds that every float type holds exactly.
      const int bits = std::min(to.kind == 'i' ? to.width - 1 : to.width, from.width == 16 ? 15 : 64);
      const std::string high = to_string(std::ldexp(63, bits - 6)) + "lf";
      const std::string low = to.kind == 'i' ? "-" + high : "0";
      value = "clamp(" + number(from, value) + ", " + from.name() + "(" + low + "), " + from.name() + "(" + high + "))";
    }
    return to.name() + "(" + value + ")";
  }

  std::string call(const GlslType& type) {
    --calls_left_;
    const Function function = random_.pick(functions_);
    const std::string value = function.name + "(" + expression(function.parameter, 1) + ", total)";
    return type.name() + "(" + converted(value, function.result, type.shaped(1)) + ")";
  }

  std::string leaf(const GlslType& type) {
    std::vector<Variable> candidates;
    for (const Variable& variable : variables_) {
      const bool fits = variable.type == type || (type.columns == 1 && variable.type.shaped(1) == type.shaped(1));
      if (fits && (variable.looks_uniform || !uniform_only_)) candidates.push_back(variable);
    }
    if (!candidates.empty() && !random_.one_in(4)) {
      const Variable variable = random_.pick(candidates);
      std::string value = element(variable);
      if (variable.type == type) return value;
      if (variable.type.columns > 1) value += "[1]";
      return type.name() + "(" + value + "." + swizzle(variable.type.rows, type.rows) + ")";
    }

    if (type.kind != 'b' && type.rows == 1 && random_.one_in(4)) return literal(type);
    if (type == kUint && random_.one_in(3)) return uniform_only_ ? "GROUP" : "ID";
    for (const GlslType& member : kMembers) {
      if (member == type) return "src." + type.name() + "s[" + input_index() + "]";
    }

    const bool is_matrix = type.columns > 1;
    std::string parts;
    for (int i = 0; i < (is_matrix ? type.columns : type.rows); ++i) {
      parts += (i == 0 ? "" : ", ") + expression(type.shaped(is_matrix ? type.rows : 1), 0);
    }
    return type.name() + "(" + parts + ")";
  }

  // Never a float zero: a compiler may drop `+ 0.0` and `* 0.0` unless told to preserve signed zeros and NaNs.
  std::string literal(const GlslType& type) {
    if (type.kind == 'f') return type.name() + "(" + to_string((random_.below(64) - 31.5) / 8) + ")";
    return type.name() + "(" + to_string(integer_input(type.width)) + "ul)";
  }

  // Uniform, contiguous, strided or scattered.
  std::string input_index() {
    const std::string start = to_string(random_.below(kElements - 3 * kInvocations)) + "u";
    switch (random_.below(uniform_only_ ? 2 : 6)) {
      case 0: return start;
      case 1: return start + " + GROUP";
      case 2: return start + " + 3u * ID";
      case 3: return leaf(kUint) + " % " + to_string(kElements) + "u";
      default: return start + " + ID";
    }
  }

  std::string element(const Variable& variable) {
    if (variable.length == 0) return variable.name;

    // An index never reads an array, so that the nesting ends.
    std::vector<Variable> all = variables_;
    std::erase_if(variables_, [](const Variable& each) { return each.length != 0; });
    const std::string index = leaf(kUint);
    variables_ = std::move(all);
    return variable.name + "[" + index + " % " + to_string(variable.length) + "u]";
  }

  std::string value_for(const GlslType& type, bool uniform, int depth) {
    uniform_only_ = uniform;
    std::string value = expression(type, depth);
    uniform_only_ = false;
    return value;
  }

  std::string condition() { return value_for(kBool, random_.one_in(3), 1); }

  // Of any type, or of an array of scalars if `length` is not zero.
  std::string declaration(int length) {
    const GlslType type = length == 0 ? any_type() : random_.pick(palette_);
    const Variable variable = {"v" + to_string(names_++), type, length, true, random_.one_in(3)};

    std::string value = value_for(type, variable.looks_uniform, length == 0 ? 1 : 0);
    for (int i = 1; i < length; ++i) value += ", " + value_for(type, variable.looks_uniform, 0);
    variables_.push_back(variable);

    if (length == 0) return type.name() + " " + variable.name + " = " + value + ";\n";
    return type.name() + " " + variable.name + "[] = {" + value + "};\n";
  }

  void line(const std::string& text) {
    text_ += std::string(2 * indent_, ' ') + text + (text.back() == '\n' ? "" : "\n");
  }

  void write_assignment() {
    Variable variable = random_.pick(variables_);
    while (!variable.is_writable) variable = random_.pick(variables_);

    std::string place = element(variable);
    GlslType type = variable.type;
    if (type.rows > 1 && random_.one_in(3)) {
      const int parts = type.columns > 1 ? type.columns : type.rows;
      place += "[" + leaf(kUint) + " % " + to_string(parts) + "u]";
      type = type.shaped(type.columns > 1 ? type.rows : 1);
    }
    const char* assign = random_.one_in(2) ? " = " : " += ";
    line(place + assign + value_for(type, variable.looks_uniform, 2) + ";");
  }

  // Each invocation has its own column of the output.
  std::string output(const GlslType& type) {
    size_t member = 0;
    while (kMembers[member] != type) ++member;
    return "dst." + type.name() + "s[" + to_string(slots_used_[member]++ % kSlots * kInvocations) + "u + ID]";
  }

  void write_store() {
    GlslType type = random_.pick(palette_);
    for (const GlslType& member : kMembers) {
      if (member.rows > 1 && member.shaped(1) == type && random_.one_in(3)) type = member;
    }
    const char* assign = random_.one_in(2) ? " = " : " += ";
    line(output(type) + assign + expression(type, 2) + ";");
  }

  void write_contents(const Variable& variable) {
    const GlslType& type = variable.type;
    for (int i = 0; i < std::max(variable.length, type.rows); ++i) {
      std::string part = variable.name;
      if (type.columns > 1) part += "[" + to_string(i % type.columns) + "]";
      if (variable.length != 0 || type.rows > 1) part += "[" + to_string(i) + "]";
      line(output(type.shaped(1)) + " = " + part + ";");
    }
  }

  // Every block leaves its mark in `total`, so that a wrong path always shows.
  void write_block(int depth, const std::string& ending = "") {
    const size_t outer_variables = variables_.size();
    ++indent_;
    line("total = total * 31u + " + to_string(names_++) + "u;");
    for (uint32_t count = 1 + random_.below(3); count > 0; --count) write_statement(depth);
    if (!ending.empty()) line(ending);
    --indent_;
    variables_.resize(outer_variables);
  }

  void write_if(int depth) {
    line("if (" + condition() + ") {");
    write_block(depth, random_.one_in(4) ? jump() : "");
    if (random_.one_in(2)) {
      line("} else {");
      write_block(depth);
    }
    line("}");
  }

  void write_switch(int depth) {
    line("switch (" + value_for(kUint, random_.one_in(3), 1) + " % 5u) {");
    for (const char* label : {"case 3u: {", "case 0u: case 4u: {", random_.one_in(2) ? "default: {" : "case 1u: {"}) {
      line(label);
      write_block(depth - 1, random_.one_in(4) ? "" : "break;");
      line("}");
    }
    line("}");
  }

  // The counter outlives the loop, where it differs between invocations that left at different times.
  void write_loop(int depth) {
    const std::string counter = "i" + to_string(names_++);
    const std::string limit = value_for(kUint, random_.one_in(2), 0) + " % 5u";
    line("uint " + counter + " = 0u;");
    variables_.push_back({counter, kUint, 0, false, true});

    const uint32_t form = random_.below(3);
    if (form == 0) line("for (; " + counter + " < " + limit + "; ++" + counter + ") {");
    if (form == 1) line("do {");
    if (form == 2) line("while (true) { if (" + counter + "++ > " + limit + ") break;");

    ++loops_;
    if (random_.one_in(2)) write_jump();
    write_block(depth);
    --loops_;
    line(form == 1 ? "} while (++" + counter + " < " + limit + ");" : "}");
    line("total += " + counter + ";");
  }

  std::string jump() {
    if (loops_ > 0 && !random_.one_in(6)) return random_.one_in(2) ? "break;" : "continue;";
    if (result_.kind != 'b') return "return " + expression(result_, 1) + ";";
    return "if (ID % 5u == 1u) { " + output(kUint) + " = total; return; }";
  }

  void write_jump() {
    const std::string when = condition();
    line("  if (" + when + ") { " + jump() + " }");
  }

  void write_statement(int depth) {
    switch (random_.below(depth > 0 && --nestings_left_ >= 0 ? 12 : 6)) {
      case 0: return line(declaration(random_.one_in(3) ? 2 + random_.below(4) : 0));
      case 1:
      case 2: return write_store();
      case 6:
      case 7: return write_if(depth - 1);
      case 8: return write_switch(depth - 1);
      case 9:
      case 10:
      case 11: return write_loop(depth - 1);
      default: return write_assignment();
    }
  }

  void write_function() {
    const size_t globals = variables_.size();
    result_ = random_.pick(palette_);
    const Function function = {"f" + to_string(names_++), result_, any_type()};
    line(result_.name() + " " + function.name + "(" + function.parameter.name() + " p, inout uint total) {");
    variables_.push_back({"p", function.parameter});

    calls_left_ = 1;
    nestings_left_ = 3;
    write_block(2);
    line("  return " + expression(result_, 2) + ";\n}");
    variables_.resize(globals);
    functions_.push_back(function);
  }

  void write_main() {
    result_ = kBool;
    calls_left_ = 3;
    line("void main() {");
    ++indent_;
    line("uint total = 1u;");
    for (int i = 0; i < 5; ++i) line(declaration(i == 0 ? 5 : 0));
    for (int i = 0; i < 6; ++i) {
      nestings_left_ = 4;
      write_statement(3);
    }

    for (const Variable& variable : variables_) write_contents(variable);
    line(output(kUint) + " = total;\n}");
  }

  Random random_;
  Arithmetic arithmetic_;
  std::vector<GlslType> palette_;
  std::vector<Variable> variables_;
  std::vector<Function> functions_;
  std::set<std::string> helpers_;
  std::array<size_t, std::size(kMembers)> slots_used_ = {};
  std::string text_;
  GlslType result_;  // Of the function being written; boolean for none.
  bool uniform_only_ = false;
  int names_ = 0;
  int indent_ = 0;
  int loops_ = 0;
  int calls_left_ = 0;
  int nestings_left_ = 0;
};

}  // namespace

std::string RandomShader::compute_glsl() const {
  return "layout(local_size_x = " + to_string(group_size) +
         ") in;\n#define ID gl_GlobalInvocationID.x\n#define GROUP gl_WorkGroupID.x\n" + body;
}

std::string RandomShader::graphics_glsl(const std::string& id) const {
  return "#define ID " + id + "\n#define GROUP (ID / " + to_string(group_size) + "u)\n" + body;
}

RandomShader generate_shader(uint64_t seed, Arithmetic arithmetic) {
  return Generator(seed, arithmetic).generate();
}

std::string first_difference(const Bytes& actual, const Bytes& expected) {
  size_t offset = 0;
  for (const GlslType& member : kMembers) {
    const size_t size = member.width / 8;
    for (size_t i = 0; i < kElements * member.rows; ++i, offset += size) {
      uint64_t got = 0;
      uint64_t wanted = 0;
      std::memcpy(&got, &actual[offset], size);
      std::memcpy(&wanted, &expected[offset], size);

      const auto is_nan = [&](uint64_t bits) {
        return member.kind == 'f' && std::isnan(float_value(bits, member.width));
      };
      if (got == wanted || (is_nan(got) && is_nan(wanted))) continue;

      const size_t element = i / member.rows;
      std::ostringstream text;
      text << "dst." << member.name() << "s[" << element / kInvocations * kInvocations << "u + ID] with ID "
           << element % kInvocations << " is 0x" << std::hex << got << ", not 0x" << wanted;
      return text.str();
    }
  }
  return "";
}

}  // namespace reprise::executor_tests
