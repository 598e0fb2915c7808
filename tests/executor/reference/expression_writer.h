// Random GLSL expressions over the variables and functions that a random shader has so far.
#pragma once

#include <cmath>
#include <cstring>
#include <set>
#include <string>
#include <vector>

#include "tests/executor/reference/shader_rules.h"

namespace reprise::executor_tests {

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
class ExpressionWriter {
 protected:
  ExpressionWriter(uint64_t seed, Arithmetic arithmetic) : random_(seed), arithmetic_(arithmetic) {
    // A few types a shader, so that values flow from one statement to another.
    palette_ = {kUint};
    while (palette_.size() < 5) {
      const GlslType type = random_.pick(kMembers).shaped(1);
      if (type.kind != 'f' || arithmetic != Arithmetic::kIntegers) palette_.push_back(type);
    }
    if (arithmetic != Arithmetic::kIntegers) palette_.push_back({'f', 32});
  }

  uint64_t integer_input(int width) {
    if (random_.one_in(2)) return random_.bits();
    const uint64_t near = random_.one_in(4) ? uint64_t{1} << (width - 1) : 0;
    return near + random_.below(16) - 4;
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
      case 'W': return std::to_string(type.width - 1);
      case 'K': return std::to_string(k);
      case 'S': return swizzle(k, type.rows);
      case 'n': return number(type, expression(type, depth));
      case 'p':
        return "(" + expression(type, depth) + " & " + type.name() + "(" +
               std::to_string(~uint64_t{0} >> (65 - type.width)) + "ul))";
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
      const std::string high = std::to_string(std::ldexp(63, bits - 6)) + "lf";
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
    if (type.kind == 'f') return type.name() + "(" + std::to_string((random_.below(64) - 31.5) / 8) + ")";
    return type.name() + "(" + std::to_string(integer_input(type.width)) + "ul)";
  }

  // Uniform, contiguous, strided or scattered.
  std::string input_index() {
    std::string start = std::to_string(random_.below(kElements - 3 * kInvocations)) + "u";
    switch (random_.below(uniform_only_ ? 2 : 6)) {
      case 0: return start;
      case 1: return start + " + GROUP";
      case 2: return start + " + 3u * ID";
      case 3: return leaf(kUint) + " % " + std::to_string(kElements) + "u";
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
    return variable.name + "[" + index + " % " + std::to_string(variable.length) + "u]";
  }

  std::string value_for(const GlslType& type, bool uniform, int depth) {
    uniform_only_ = uniform;
    std::string value = expression(type, depth);
    uniform_only_ = false;
    return value;
  }

  std::string condition() { return value_for(kBool, random_.one_in(3), 1); }

  Random random_;
  Arithmetic arithmetic_;
  std::vector<GlslType> palette_;
  std::vector<Variable> variables_;
  std::vector<Function> functions_;
  std::set<std::string> helpers_;
  bool uniform_only_ = false;
  int calls_left_ = 0;
};

}  // namespace reprise::executor_tests
