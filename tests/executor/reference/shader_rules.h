// The types of random shaders, and the expressions that they are made of.
#pragma once

#include <cstdint>
#include <string>

#include "tests/executor/reference/shader_generator.h"

namespace reprise::executor_tests {

struct GlslType {
  char kind = 'u';  // 'b', 'i', 'u' or 'f'.
  int width = 32;
  int rows = 1;
  int columns = 1;

  bool operator==(const GlslType&) const = default;
  GlslType shaped(int new_rows, int new_columns = 1) const { return {kind, width, new_rows, new_columns}; }

  std::string name() const {
    const std::string prefix = kind == 'b' ? "b" : kind + std::to_string(width);
    if (columns > 1) return prefix + "mat" + std::to_string(columns) + "x" + std::to_string(rows);
    if (rows > 1) return prefix + "vec" + std::to_string(rows);
    if (kind == 'b') return "bool";
    return (kind == 'f' ? "float" : kind == 'u' ? "uint" : "int") + std::to_string(width) + "_t";
  }
};

constexpr GlslType kBool = {'b', 1};
constexpr GlslType kUint = {'u', 32};

// Wider ones come first, so that all are aligned.
constexpr GlslType kMembers[] = {{'f', 32, 4}, {'u', 32, 2}, {'i', 16, 4}, {'i', 64}, {'u', 64}, {'f', 64}, {'i', 32},
                                 {'u', 32},    {'f', 32},    {'i', 16},    {'u', 16}, {'f', 16}, {'i', 8},  {'u', 8}};

// A way to make a value of type T. In the text, `$` and a letter stand for:
//   T  the type             I  int32_t, of T's shape
//   a  any T                 n  a T that is neither NaN nor zero     p  a T that is not negative
//   s  a scalar of T         b  booleans of T's shape                c  a boolean
//   u  a uint32_t            x  T's shape, of one other type         y  int32_t or uint32_t of T's shape
//   v  a vector of size k    w  a vector of size k, of one other type
//   l  a matrix of T's rows and k columns       r  one of k rows and T's columns, or rows if T is a vector
//   t  a T transposed        o  a column of T                        q  a row of T
//   W  T's width less one    K  the size k      S  a swizzle of a vector of size k
//   {name} a value of the type with that name
struct Rule {
  const char* kinds;
  const char* shapes;  // 's'calar, 'v'ector, 'm'atrix.
  const char* text;
  int width = 0;  // Zero for any.
  int rows = 0;
  Arithmetic needs = Arithmetic::kIntegers;
};

constexpr Arithmetic kTame = Arithmetic::kTameFloats;
constexpr Arithmetic kAll = Arithmetic::kAll;

constexpr Rule kRules[] = {
    {"iuf", "svm", "$a + $a"},
    {"iuf", "svm", "$a - $a"},
    {"iuf", "sv", "$a * $a"},
    {"iuf", "vm", "$a * $s"},
    {"if", "svm", "-$a"},
    {"iufb", "svm", "$c ? $a : $a"},
    {"iufb", "sv", "mix($a, $a, $b)"},
    {"iufb", "sv", "$v.$S"},
    {"iufb", "s", "$v[$u % $Ku]"},
    {"iuf", "sv", "$b"},

    {"iu", "sv", "$a / (($a & ~$T(2)) | $T(1))"},
    {"iu", "sv", "$a / $T(7)"},
    {"iu", "sv", "$p % ($p | $T(1))"},
    {"iu", "sv", "$a & $a"},
    {"iu", "sv", "$a | $a"},
    {"iu", "sv", "$a ^ $a"},
    {"iu", "sv", "~$a"},
    {"iu", "sv", "$a << ($a & $T($W))"},
    {"iu", "sv", "$a >> ($a & $T($W))"},
    {"iu", "sv", "$a >> ($u & $Wu)"},
    {"iu", "sv", "min($a, $a)"},
    {"iu", "sv", "max($a, $a)"},
    {"iu", "sv", "clamp($a, $T(3), $T(100))"},
    {"i", "sv", "abs($a)"},
    {"i", "sv", "sign($a)"},
    {"iu", "sv", "bitfieldExtract($a, int($u & 15u), int($u % 18u))", 32},
    {"iu", "sv", "bitfieldExtract($a, 0, int($u % 33u))", 32},
    {"iu", "sv", "bitfieldInsert($a, $a, int($u & 15u), int($u % 18u))", 32},
    {"iu", "sv", "bitfieldInsert($a, $a, 0, int($u % 33u))", 32},
    {"iu", "sv", "bitfieldReverse($a)", 32},
    {"iu", "sv", "bitCount($y)"},
    {"iu", "sv", "findLSB($y)"},
    {"iu", "sv", "findMSB($y)"},
    {"iu", "s", "wide($u, $u)", 32},
    {"u", "s", "pack32(${u8vec4})", 32},
    {"i", "s", "pack32(${i16vec2})", 32},
    {"u", "s", "pack64(${u32vec2})", 64},
    {"u", "v", "unpack8($u)", 8, 4},
    {"u", "v", "unpack16(${uint64_t})", 16, 4},
    {"u", "v", "unpack32(${uint64_t})", 32, 2},
    {"iu", "s", "floatBitsToUint(number(${float32_t}))", 32, 0, kTame},
    {"iu", "s", "doubleBitsToUint64(number(${float64_t}))", 64, 0, kTame},
    {"iu", "s", "float16BitsToUint16(number(${float16_t}))", 16, 0, kTame},
    {"iu", "s", "packHalf2x16(number(${f32vec2}))", 32, 0, kAll},

    {"f", "sv", "$a / $n"},
    {"f", "sv", "$a / $a", 0, 0, kAll},
    {"f", "sv", "abs($a)"},
    {"f", "sv", "sign($n)"},
    {"f", "sv", "floor($a)"},
    {"f", "sv", "ceil($a)"},
    {"f", "sv", "trunc($a)"},
    {"f", "sv", "roundEven($a)"},
    {"f", "sv", "fract(min(abs($n), $T(999)))"},
    {"f", "sv", "sqrt(abs($a))"},
    {"f", "sv", "min($n, $n)"},
    {"f", "sv", "max($n, $n)"},
    {"f", "sv", "clamp($n, $T(-2), $T(5))"},
    {"f", "sv", "step($n, $n)"},
    {"f", "sv", "fma($a, $a, $a)", 0, 0, kAll},
    {"f", "sv", "ldexp(clamp($n, $T(-99), $T(99)), ($I($y) & 15) - 8)", 0, 0, kAll},
    {"f", "s", "uintBitsToFloat($u)", 32, 0, kAll},
    {"f", "v", "unpackHalf2x16($u)", 32, 2, kAll},
    {"f", "s", "dot($v, $v)", 0, 0, kAll},
    {"f", "s", "length($v)", 0, 0, kAll},
    {"f", "s", "distance($v, $v)", 0, 0, kAll},
    {"f", "v", "cross($a, $a)", 0, 3, kAll},
    {"f", "v", "$l * $v", 0, 0, kAll},
    {"f", "v", "$v * $r", 0, 0, kAll},
    {"f", "v", "$l[$u % $Ku]", 0, 0, kAll},
    {"f", "m", "$l * $r"},
    {"f", "m", "transpose($t)"},
    {"f", "m", "outerProduct($o, $q)"},
    {"f", "m", "matrixCompMult($a, $a)"},

    {"b", "s", "$x < $x"},
    {"b", "s", "$x <= $x"},
    {"b", "s", "$x > $x"},
    {"b", "s", "$x >= $x"},
    {"b", "s", "$x == $x"},
    {"b", "s", "$w != $w"},
    {"b", "s", "($u & 4u) != 0u"},
    {"b", "s", "$a && $a"},
    {"b", "s", "$a || $a"},
    {"b", "s", "$a ^^ $a"},
    {"b", "s", "!$a"},
    {"b", "s", "any($v)"},
    {"b", "s", "all($v)"},
    {"b", "s", "isnan(${float32_t})", 0, 0, kAll},
    {"b", "s", "isinf(${float16_t})", 0, 0, kAll},
    {"b", "v", "lessThan($x, $x)"},
    {"b", "v", "greaterThanEqual($x, $x)"},
    {"b", "v", "notEqual($x, $x)"},
    {"b", "v", "not($a)"},
};

constexpr const char* kWideArithmetic = R"(
uint wide(uint a, uint b) {
  uint carry, borrow, high, low;
  int signed_high, signed_low;
  uint sum = uaddCarry(a, b, carry) ^ usubBorrow(a, b, borrow);
  umulExtended(a, b, high, low);
  imulExtended(int(a), int(b), signed_high, signed_low);
  return sum + carry + 2u * borrow + high * 5u + low + uint(signed_high * 3 + signed_low * 7);
}
)";

}  // namespace reprise::executor_tests
