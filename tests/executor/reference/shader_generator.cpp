#include "tests/executor/reference/shader_generator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <sstream>
#include <string>
#include <vector>

#include "tests/executor/reference/expression_writer.h"
#include "tests/executor/reference/scalar_operations.h"

namespace reprise::executor_tests {
namespace {

using std::to_string;

// Writes statements and functions, and makes up their input.
class Generator : ExpressionWriter {
 public:
  Generator(uint64_t seed, Arithmetic arithmetic) : ExpressionWriter(seed, arithmetic) {}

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

  uint64_t float_input(int width) {
    static constexpr double kSpecial[] = {0.0, -0.0, INFINITY, -INFINITY, NAN, 0.5, -2.5};
    if (arithmetic_ == kAll && random_.one_in(12)) {
      if (random_.one_in(2)) return float_bits(random_.pick(kSpecial), width);
      return random_.one_in(2) ? random_.bits() : random_.below(1024);
    }
    return float_bits(std::ldexp(static_cast<double>(random_.bits()), -60) - 8, width);
  }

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

  std::array<size_t, std::size(kMembers)> slots_used_ = {};
  std::string text_;
  GlslType result_;  // Of the function being written; boolean for none.
  int names_ = 0;
  int indent_ = 0;
  int loops_ = 0;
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
