#include "executor/shader/specialize.h"

#include <algorithm>
#include <unordered_map>

#include "executor/shader/constant_arithmetic.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

class Specializer {
 public:
  Specializer(std::span<const uint32_t> module, const SpecializationValues& values)
      : values_(values), output_(module.begin(), module.begin() + kSpirvHeaderWords) {
    for_each_instruction(module, [&](spv::Op op, Words words) {
      if (!replace(op, words)) output_.insert(output_.end(), words.begin(), words.end());
    });
  }

  SpirvWords take() { return std::move(output_); }

 private:
  using Words = std::span<const uint32_t>;
  using Ids = std::vector<SpirvId>;

  struct ScalarType {
    uint32_t width;  // 1 for a boolean
    bool is_signed;
  };
  struct VectorType {
    SpirvId component;
    uint32_t count;
  };
  // With no bits and no parts, it is the null of any type.
  struct Constant {
    SpirvId type;
    uint64_t bits = 0;
    Ids parts;
  };

  static void require(bool do_operands_fit) {
    if (!do_operands_fit)
      throw Error("the operands of an OpSpecConstantOp do not fit it; correct the shader's types and indices");
  }

  // Returns whether it has written what stands for the instruction.
  bool replace(spv::Op op, Words words) {
    switch (op) {
      case spv::OpDecorate:
        if (words[2] != spv::DecorationSpecId) return false;
        if (values_.contains(words[3])) given_[words[1]] = values_.at(words[3]);
        return true;
      case spv::OpGroupDecorate:
        for (const SpirvId target : given_.contains(words[1]) ? words.subspan(2) : Words())
          given_[target] = given_.at(words[1]);
        return false;

      case spv::OpTypeBool: scalar_types_[words[1]] = {1, false}; return false;
      case spv::OpTypeInt: scalar_types_[words[1]] = {words[2], words[3] != 0}; return false;
      case spv::OpTypeFloat: scalar_types_[words[1]] = {words[2], false}; return false;
      case spv::OpTypeVector: vector_types_[words[1]] = {words[2], words[3]}; return false;

      case spv::OpUndef:
      case spv::OpConstantNull:
      case spv::OpConstantFalse:
      case spv::OpConstantTrue:
      case spv::OpConstant: constants_[words[2]] = {words[1], bits_in(op, words)}; return false;
      case spv::OpSpecConstantFalse:
      case spv::OpSpecConstantTrue:
      case spv::OpSpecConstant: {
        const uint64_t bits = given_.contains(words[2]) ? given_.at(words[2]) : bits_in(op, words);
        define(words[2], {words[1], op == spv::OpSpecConstant ? bits : bits != 0});
        return true;
      }
      case spv::OpConstantComposite:
      case spv::OpSpecConstantComposite:
        if (!are_known(words.subspan(3))) return false;
        define(words[2], {words[1], 0, Ids(words.begin() + 3, words.end())});
        return true;
      case spv::OpSpecConstantOp: {
        const std::optional<Constant> folded = fold(static_cast<spv::Op>(words[3]), words[1], words.subspan(4));
        if (!folded) return false;
        require(folded->type == words[1]);
        define(words[2], *folded);
        return true;
      }
      default: return false;
    }
  }

  static uint64_t bits_in(spv::Op op, Words words) {
    if (words.size() == 3) return op == spv::OpConstantTrue || op == spv::OpSpecConstantTrue;
    return words.size() == 4 ? words[3] : uint64_t{words[4]} << 32 | words[3];
  }

  bool are_known(Words ids) const {
    return std::ranges::all_of(ids, [&](SpirvId id) { return constants_.contains(id); });
  }

  void define(SpirvId id, const Constant& constant) {
    const auto write = [&](spv::Op op, const SpirvWords& operands) {
      const auto count = static_cast<uint32_t>(3 + operands.size());
      output_.insert(output_.end(), {count << spv::WordCountShift | op, constant.type, id});
      output_.insert(output_.end(), operands.begin(), operands.end());
    };
    constants_[id] = constant;

    const auto scalar = scalar_types_.find(constant.type);
    if (scalar == scalar_types_.end())
      return write(constant.parts.empty() ? spv::OpConstantNull : spv::OpConstantComposite, constant.parts);

    const auto [width, is_signed] = scalar->second;
    const ScalarBits value{constant.bits, width};
    if (width == 1) return write(value.as_unsigned() != 0 ? spv::OpConstantTrue : spv::OpConstantFalse, {});

    const uint64_t extended = is_signed ? value.as_signed() : value.as_unsigned();
    SpirvWords literal = {static_cast<uint32_t>(extended)};
    if (width > 32) literal.push_back(extended >> 32);
    write(spv::OpConstant, literal);
  }

  SpirvId add(const Constant& constant) {
    const SpirvId id = output_[kSpirvBoundWord]++;
    define(id, constant);
    return id;
  }

  // A scalar is its own one component.
  Ids components_of(SpirvId id) {
    const Constant& constant = constants_.at(id);
    if (scalar_types_.contains(constant.type)) return {id};

    require(vector_types_.contains(constant.type));
    const auto [component, count] = vector_types_.at(constant.type);
    return constant.parts.empty() ? Ids(count, add({component})) : constant.parts;
  }

  Constant of_components(SpirvId type, const Ids& components) const {
    const bool is_vector = vector_types_.contains(type);
    const auto [component, count] = is_vector ? vector_types_.at(type) : VectorType{type, 1};
    require(components.size() == count);
    for (const SpirvId id : components) require(constants_.at(id).type == component);
    return is_vector ? Constant{type, 0, components} : constants_.at(components[0]);
  }

  ScalarBits scalar_of(SpirvId id) const {
    const Constant& constant = constants_.at(id);
    return {constant.bits, scalar_types_.at(constant.type).width};
  }

  std::optional<Constant> fold(spv::Op op, SpirvId type, Words operands) {
    const size_t id_count = op == spv::OpCompositeExtract                                ? 1
                            : op == spv::OpCompositeInsert || op == spv::OpVectorShuffle ? 2
                                                                                         : operands.size();
    if (!are_known(operands.first(id_count))) return std::nullopt;

    switch (op) {
      case spv::OpCompositeExtract: return extract(type, operands[0], operands.subspan(1));
      case spv::OpCompositeInsert: return insert(type, operands[0], operands[1], operands.subspan(2));
      case spv::OpVectorShuffle: return shuffle(type, operands[0], operands[1], operands.subspan(2));
      case spv::OpSelect: return choose(type, operands[0], operands[1], operands[2]);
      default: return calculate(op, type, operands.front(), operands.back());
    }
  }

  Constant extract(SpirvId type, SpirvId id, Words path) const {
    for (const uint32_t index : path) {
      const Ids& parts = constants_.at(id).parts;
      if (parts.empty()) return {type};
      require(index < parts.size());
      id = parts[index];
    }
    return constants_.at(id);
  }

  std::optional<Constant> insert(SpirvId type, SpirvId object, SpirvId whole, Words path) {
    if (!vector_types_.contains(type)) return std::nullopt;

    Ids components = components_of(whole);
    require(path.size() == 1 && path[0] < components.size());
    components[path[0]] = object;
    return of_components(type, components);
  }

  Constant shuffle(SpirvId type, SpirvId first, SpirvId second, Words indices) {
    constexpr uint32_t kUndefined = UINT32_MAX;
    Ids both = components_of(first);
    for (const SpirvId id : components_of(second)) both.push_back(id);

    Ids chosen;
    for (const uint32_t index : indices) {
      require(index < both.size() || index == kUndefined);
      chosen.push_back(both[index == kUndefined ? 0 : index]);
    }
    return of_components(type, chosen);
  }

  Constant choose(SpirvId type, SpirvId condition, SpirvId if_true, SpirvId if_false) {
    const Ids conditions = components_of(condition);
    const auto holds = [&](size_t index) { return scalar_of(conditions[index]).as_unsigned() != 0; };
    if (conditions.size() == 1) return constants_.at(holds(0) ? if_true : if_false);

    Ids chosen = components_of(if_true);
    const Ids others = components_of(if_false);
    require(chosen.size() == conditions.size() && others.size() == conditions.size());
    for (size_t i = 0; i < chosen.size(); ++i) chosen[i] = holds(i) ? chosen[i] : others[i];
    return of_components(type, chosen);
  }

  std::optional<Constant> calculate(spv::Op op, SpirvId type, SpirvId first, SpirvId second) {
    const Ids left = components_of(first);
    const Ids right = components_of(second);
    const SpirvId component = vector_types_.contains(type) ? vector_types_.at(type).component : type;
    require(left.size() == right.size() && scalar_types_.contains(component));

    Ids results;
    for (size_t i = 0; i < left.size(); ++i) {
      const std::optional<uint64_t> bits = evaluate_constant(op, scalar_of(left[i]), scalar_of(right[i]));
      if (!bits) return std::nullopt;
      results.push_back(add({component, *bits}));
    }
    return of_components(type, results);
  }

  const SpecializationValues& values_;
  SpirvWords output_;
  std::unordered_map<SpirvId, uint64_t> given_;
  std::unordered_map<SpirvId, ScalarType> scalar_types_;
  std::unordered_map<SpirvId, VectorType> vector_types_;
  std::unordered_map<SpirvId, Constant> constants_;
};

}  // namespace

SpirvWords specialize(std::span<const uint32_t> module, const SpecializationValues& values) {
  return Specializer(module, values).take();
}

}  // namespace reprise::executor
