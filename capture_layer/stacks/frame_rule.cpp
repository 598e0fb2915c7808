// The tables are described in the Linux Standard Base, "Exception Frames", and their instructions in DWARF 5, 6.4.2.
#include "capture_layer/stacks/frame_rule.h"

#include <algorithm>
#include <cstring>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace reprise::layer {
namespace {

// DWARF's register numbers.
constexpr uint64_t kBp = 6;
constexpr uint64_t kSp = 7;
constexpr uint64_t kReturnAddress = 16;

// Pointer encodings. Compilers and linkers use no others for code addresses, short of the large code model.
constexpr uint8_t kUnsigned32 = 0x03;
constexpr uint8_t kRelative32 = 0x1b;
constexpr uint8_t kFromHeader32 = 0x3b;

// DW_OP_breg6 and DW_OP_deref.
constexpr uint8_t kAddToBp = 0x76;
constexpr uint8_t kDereference = 0x06;

// A step that is larger comes from tables that do not describe the code.
constexpr uintptr_t kLargestFrame = 64 << 20;

// DW_CFA_*. The last three have an operand in their low six bits.
enum Instruction : uint8_t {
  kNop = 0x00,
  kAdvance8 = 0x02,
  kAdvance16 = 0x03,
  kAdvance32 = 0x04,
  kOffsetExtended = 0x05,
  kRestoreExtended = 0x06,
  kUndefined = 0x07,
  kSameValue = 0x08,
  kRegister = 0x09,
  kRememberState = 0x0a,
  kRestoreState = 0x0b,
  kDefineCfa = 0x0c,
  kDefineCfaRegister = 0x0d,
  kDefineCfaOffset = 0x0e,
  kDefineCfaExpression = 0x0f,
  kExpression = 0x10,
  kOffsetExtendedSigned = 0x11,
  kArgumentsSize = 0x2e,
  kAdvance = 0x40,
  kOffset = 0x80,
  kRestore = 0xc0,
};

struct Cursor {
  template <class T>
  T read() {
    T value;
    std::memcpy(&value, at, sizeof(value));
    at += sizeof(value);
    return value;
  }

  uint64_t read_unsigned() {
    uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
      const auto byte = read<uint8_t>();
      value |= uint64_t{byte & 0x7fU} << (shift % 64);
      if (byte < 0x80) return value;
    }
  }

  int64_t read_signed() {
    const uint8_t* first = at;
    const uint64_t value = read_unsigned();
    const auto spare_bits = std::max<int64_t>(64 - 7 * (at - first), 0);
    return static_cast<int64_t>(value << spare_bits) >> spare_bits;
  }

  // Bytes that follow their length.
  std::span<const uint8_t> read_block() {
    const uint64_t size = read_unsigned();
    at += size;
    return {at - size, size};
  }

  const uint8_t* at;
};

// What a common information entry says of the functions that refer to it.
struct Common {
  uint64_t code_factor;
  int64_t data_factor;
  std::span<const uint8_t> instructions;
};

std::optional<Common> read_common(Cursor cursor) {
  const auto size = cursor.read<uint32_t>();
  const uint8_t* end = cursor.at + size;
  cursor.at += sizeof(uint32_t) + sizeof(uint8_t);  // the id and the version

  const std::string_view augmentation(reinterpret_cast<const char*>(cursor.at));
  cursor.at += augmentation.size() + 1;
  if (augmentation != "zR" && augmentation != "zPLR" && augmentation != "zPR") return std::nullopt;

  const uint64_t code_factor = cursor.read_unsigned();
  const int64_t data_factor = cursor.read_signed();
  if (cursor.read_unsigned() != kReturnAddress || cursor.read_block().back() != kRelative32) return std::nullopt;
  return Common{code_factor, data_factor, {cursor.at, end}};
}

// The frame description entry of the last function that starts at or before `address`, or null.
const uint8_t* find_description(const uint8_t* header, uintptr_t address) {
  struct Entry {
    int32_t start;
    int32_t description;
  };
  constexpr uint8_t kKnownHeader[] = {1, kRelative32, kUnsigned32, kFromHeader32};
  if (!header || std::memcmp(header, kKnownHeader, sizeof(kKnownHeader)) != 0) return nullptr;

  Cursor cursor{header + sizeof(kKnownHeader) + sizeof(int32_t)};
  const auto count = cursor.read<uint32_t>();
  const std::span entries(reinterpret_cast<const Entry*>(cursor.at), count);
  const auto wanted = static_cast<int64_t>(address - reinterpret_cast<uintptr_t>(header));
  const auto after =
      std::partition_point(entries.begin(), entries.end(), [&](const Entry& entry) { return entry.start <= wanted; });
  return after == entries.begin() ? nullptr : header + std::prev(after)->description;
}

// Runs a function's instructions as far as one address, and keeps what they say of the three registers.
class Interpreter {
 public:
  Interpreter(const Common& common, uint64_t distance) : common_(common), distance_(distance) {}

  // Returns false at an instruction that it does not know.
  bool run(std::span<const uint8_t> instructions) {
    cursor_ = {instructions.data()};
    while (cursor_.at < instructions.data() + instructions.size() && location_ <= distance_) {
      if (!step()) return false;
    }
    return true;
  }

  FrameRule rule() const { return row_.knows_bp && row_.knows_return_address ? row_.rule : FrameRule{}; }

 private:
  struct Row {
    FrameRule rule;
    bool knows_bp = true;
    bool knows_return_address = false;
  };

  bool step() {
    const auto byte = cursor_.read<uint8_t>();
    const uint8_t operand = byte & 0x3f;
    switch (byte < kAdvance ? byte : byte - operand) {
      case kNop: break;
      case kArgumentsSize: cursor_.read_unsigned(); break;

      case kAdvance: advance(operand); break;
      case kAdvance8: advance(cursor_.read<uint8_t>()); break;
      case kAdvance16: advance(cursor_.read<uint16_t>()); break;
      case kAdvance32: advance(cursor_.read<uint32_t>()); break;

      case kDefineCfa: set_cfa_register(); [[fallthrough]];
      case kDefineCfaOffset: row_.rule.cfa_offset = static_cast<int32_t>(cursor_.read_unsigned()); break;
      case kDefineCfaRegister: set_cfa_register(); break;
      case kDefineCfaExpression: set_cfa_expression(); break;

      case kOffset: store_at_cfa(operand, false); break;
      case kOffsetExtended: store_at_cfa(cursor_.read_unsigned(), false); break;
      case kOffsetExtendedSigned: store_at_cfa(cursor_.read_unsigned(), true); break;
      case kExpression: store_at_expression(cursor_.read_unsigned()); break;
      case kRestore: restore(operand); break;
      case kRestoreExtended:
      case kSameValue: restore(cursor_.read_unsigned()); break;
      case kUndefined: lose(cursor_.read_unsigned()); break;
      case kRegister:
        lose(cursor_.read_unsigned());
        cursor_.read_unsigned();
        break;

      case kRememberState: remembered_.push_back(row_); break;
      case kRestoreState:
        if (remembered_.empty()) return false;
        row_ = remembered_.back();
        remembered_.pop_back();
        break;
      default: return false;
    }
    return true;
  }

  void advance(uint64_t steps) { location_ += steps * common_.code_factor; }

  void set_cfa_register() {
    const uint64_t number = cursor_.read_unsigned();
    row_.rule.cfa = FrameRule::Cfa::kUnknown;
    if (number == kSp) row_.rule.cfa = FrameRule::Cfa::kFromSp;
    if (number == kBp) row_.rule.cfa = FrameRule::Cfa::kFromBp;
  }

  void set_cfa_expression() {
    Cursor expression{cursor_.read_block().data()};
    row_.rule.cfa = FrameRule::Cfa::kUnknown;
    if (expression.read<uint8_t>() != kAddToBp) return;

    row_.rule.cfa_offset = static_cast<int32_t>(expression.read_signed());
    if (expression.at + 1 == cursor_.at && *expression.at == kDereference) row_.rule.cfa = FrameRule::Cfa::kStoredAtBp;
  }

  void store_at_cfa(uint64_t number, bool is_signed) {
    const int64_t steps = is_signed ? cursor_.read_signed() : static_cast<int64_t>(cursor_.read_unsigned());
    const int64_t offset = steps * common_.data_factor;
    if (number == kReturnAddress) row_.knows_return_address = offset == -int64_t{sizeof(uintptr_t)};
    if (number == kBp) set_bp(FrameRule::Bp::kStoredAtCfa, offset);
  }

  void store_at_expression(uint64_t number) {
    Cursor expression{cursor_.read_block().data()};
    lose(number);
    if (number != kBp || expression.read<uint8_t>() != kAddToBp) return;

    const int64_t offset = expression.read_signed();
    if (expression.at == cursor_.at) set_bp(FrameRule::Bp::kStoredAtBp, offset);
  }

  void restore(uint64_t number) {
    if (number == kBp) set_bp(FrameRule::Bp::kUnchanged, 0);
  }

  void lose(uint64_t number) {
    if (number == kBp) row_.knows_bp = false;
    if (number == kReturnAddress) row_.knows_return_address = false;
  }

  void set_bp(FrameRule::Bp place, int64_t offset) {
    row_.rule.bp = place;
    row_.rule.bp_offset = static_cast<int32_t>(offset);
    row_.knows_bp = true;
  }

  const Common& common_;
  uint64_t distance_;  // of the address from the function's start
  uint64_t location_ = 0;
  Cursor cursor_{};
  Row row_;
  std::vector<Row> remembered_;
};

uintptr_t word_at(uintptr_t address) {
  return *reinterpret_cast<const uintptr_t*>(address);
}

}  // namespace

FrameRule FrameRule::find(const void* header, uintptr_t address) {
  Cursor cursor{find_description(static_cast<const uint8_t*>(header), address)};
  if (!cursor.at) return {};

  const auto size = cursor.read<uint32_t>();
  const uint8_t* body = cursor.at;
  const std::optional<Common> common = read_common({body - cursor.read<uint32_t>()});
  if (!common) return {};

  const auto start_field = reinterpret_cast<uintptr_t>(cursor.at);
  const uintptr_t distance = address - (start_field + cursor.read<int32_t>());
  if (distance >= cursor.read<uint32_t>()) return {};
  cursor.read_block();

  Interpreter interpreter(*common, distance);
  if (!interpreter.run(common->instructions) || !interpreter.run({cursor.at, body + size})) return {};
  return interpreter.rule();
}

bool FrameRule::unwind(Registers& registers) const {
  if (cfa == Cfa::kUnknown) return false;

  const auto is_in_frame = [&](uintptr_t address) { return address - registers.sp < kLargestFrame; };
  uintptr_t caller_sp = (cfa == Cfa::kFromSp ? registers.sp : registers.bp) + cfa_offset;
  if (cfa == Cfa::kStoredAtBp && is_in_frame(caller_sp)) caller_sp = word_at(caller_sp);

  const uintptr_t return_slot = caller_sp - sizeof(uintptr_t);
  const uintptr_t bp_slot = (bp == Bp::kStoredAtCfa ? caller_sp : registers.bp) + bp_offset;
  if (!is_in_frame(return_slot) || (bp != Bp::kUnchanged && !is_in_frame(bp_slot))) return false;

  registers = {word_at(return_slot), caller_sp, bp == Bp::kUnchanged ? registers.bp : word_at(bp_slot)};
  return registers.pc != 0;
}

}  // namespace reprise::layer
