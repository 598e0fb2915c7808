// Image instructions. Those that touch texels call the routine for the view and the sampler that they find bound.
#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/shader/runtime.h"
#include "executor/shader/translate/watching.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

using namespace jit;

// An operand that is an image, a sampled image or a pointer to an image.
struct ImageOperand {
  ImageOperand(const Translation& translation, SpirvId id) {
    const Module& module = translation.module;
    const auto known = translation.origins.find(id);
    if (known == translation.origins.end()) throw Error("a shader chooses between images; legalize it with spirv-opt");
    origin = known->second;

    const Type* type = &module.type_of(id);
    indices = translation.get(id);
    if (type->op == spv::OpTypePointer) indices = {indices[1]};
    while (type->op != spv::OpTypeImage) type = &module.type(type->element);
    const Instruction& declaration = module.definition(type->id);
    dim = static_cast<spv::Dim>(declaration[1]);
    is_arrayed = declaration[3] != 0;
    is_multisampled = declaration[4] != 0;
  }

  int axes() const { return dim == spv::Dim1D || dim == spv::DimBuffer ? 1 : dim == spv::Dim3D ? 3 : 2; }

  Origin origin;
  Values indices;  // of the descriptors: the image's, and the sampler's if it has one
  spv::Dim dim;
  bool is_arrayed;
  bool is_multisampled;
};

Value texture_of(const Translation& translation, const ImageOperand& image, Value index) {
  return field(find_descriptor(translation, image.origin.variable, index), &Descriptor::texture);
}

Value find_routine(Value runtime, Value key) {
  using Known = Runtime::KnownRoutine;
  const Value slot = key * constant(Kind::kInt64, Runtime::kRoutineHash) >> (64 - Runtime::kRoutineBits);
  const Value entry = address_of(runtime, &Runtime::known_routines, slot);
  unless_usual(load(Kind::kInt64, address_of(entry, &Known::key)) != key, [&] {
    call(field(runtime, &Runtime::learn_routine), {runtime, key, entry});
  });
  return load(Kind::kPointer, address_of(entry, &Known::routine));
}

// One instruction's call of a texel routine.
class TexelRequest {
 public:
  TexelRequest(Translation& translation, const Instruction& instruction, TexelOperation operation)
      : translation_(translation),
        instruction_(instruction),
        image_(translation, instruction[0]),
        arguments_(translation.texel_arguments()) {
    key_.operation = operation;
    if (key_.uses_sampler() && image_.indices.size() < 2)
      throw Error("a shader samples without a sampler; check it with spirv-val");
  }

  void add_coordinates(bool is_projected) {
    Values coordinates = operand(instruction_[1]);
    key_.dimensions = static_cast<Dimensions>(image_.axes());
    key_.is_arrayed = image_.is_arrayed && key_.operation != TexelOperation::kQueryLod;
    size_t count = image_.axes();

    if (image_.dim == spv::DimCube && key_.uses_sampler()) {
      key_.dimensions = Dimensions::kCube;
      count = 3;
    } else if (image_.dim == spv::DimCube) {
      key_.is_arrayed = true;  // the third coordinate counts faces
    } else if (image_.dim == spv::DimSubpassData) {
      const auto [x, y, layer] = translation_.surroundings.pixel;
      if (!x) throw Error("only a fragment shader can read an input attachment; check the shader with spirv-val");
      const Value last =
          field(texture_of(translation_, image_, lane_of(image_.indices[0], first_lane(translation_.mask))),
                &Texture::slices, 0) -
          1;
      coordinates = {x + coordinates.at(0), y + coordinates.at(1), min(layer, last)};
      key_.is_arrayed = true;
    }

    if (is_projected) divisor_ = coordinates.at(count);
    for (size_t i = 0; i < count; ++i)
      coordinates_.push_back(divisor_ ? coordinates.at(i) / divisor_ : coordinates.at(i));
    if (key_.is_arrayed) put(&TexelArguments::layer, coordinates.at(count));
  }

  void add_reference(SpirvId id) {
    key_.compares = true;
    put(&TexelArguments::reference, divisor_ ? operand(id)[0] / divisor_ : operand(id)[0]);
  }

  void add_sample(SpirvId id) {
    key_.has_sample = true;
    put(&TexelArguments::sample, operand(id)[0]);
  }

  void add_texel(SpirvId id) {
    const Values texel = operand(id);
    for (size_t i = 0; i < 4; ++i) put(&TexelArguments::texel, i, i < texel.size() ? texel[i] : 0);
  }

  void gather_channel(SpirvId id) { key_.gathered_channel = translation_.module.constant(id) % 4; }

  // The optional operands, whose mask is at `first`.
  void add_operands(size_t first) {
    const uint32_t given = first < instruction_.operands.size() ? instruction_[first] : 0;
    size_t next = first + 1;
    if (given & (spv::ImageOperandsBiasMask | spv::ImageOperandsLodMask)) {
      key_.has_lod = true;
      put(&TexelArguments::lod, operand(instruction_[next++])[0]);
    }
    if (given & spv::ImageOperandsGradMask) {
      key_.operation = TexelOperation::kSampleGradients;
      for (size_t along = 0; along < 2; ++along) {
        const Values gradient = operand(instruction_[next++]);
        for (size_t i = 0; i < coordinates_.size(); ++i) put(&TexelArguments::gradients, along * 3 + i, gradient.at(i));
      }
    }
    if (given & (spv::ImageOperandsConstOffsetMask | spv::ImageOperandsOffsetMask))
      set_offset(operand(instruction_[next++]));
    if (given & spv::ImageOperandsConstOffsetsMask) four_offsets_ = operand(instruction_[next++]);
    if (given & spv::ImageOperandsSampleMask) add_sample(instruction_[next++]);
    if (given & spv::ImageOperandsMinLodMask) {
      key_.has_min_lod = true;
      put(&TexelArguments::min_lod, operand(instruction_[next++])[0]);
    }
  }

  // Four kInt32, with the bits of the result.
  Values send() {
    for (size_t i = 0; i < coordinates_.size(); ++i) put(&TexelArguments::coordinates, i, coordinates_[i]);
    if (four_offsets_.size() != 8) return call_routine();

    // Each offset picks the first texel of a gather of its own, which is its last component.
    Values texels;
    for (size_t i = 0; i < 8; i += 2) {
      set_offset({four_offsets_[i], four_offsets_[i + 1]});
      texels.push_back(call_routine()[3]);
    }
    return texels;
  }

  void define_result() {
    const Type& type = translation_.module.type(instruction_.type);
    const bool is_float = type.is_half || type.kind == Kind::kFloat || type.kind == Kind::kDouble;
    Values texel = send();
    texel.resize(std::min(type.scalars, 4u));
    for (Value& value : texel)
      value = convert_signed(type.is_half ? Kind::kFloat : type.kind, is_float ? as(Kind::kFloat, value) : value);
    translation_.define_numbers(instruction_, texel);
  }

  const ImageOperand& image() const { return image_; }

 private:
  Values operand(SpirvId id) const {
    Values scalars = translation_.numbers(id);
    for (Value& scalar : scalars) scalar = convert_signed(scalar.is_float() ? Kind::kFloat : Kind::kInt32, scalar);
    return scalars;
  }

  // Unsettled, since no routine shows the bits of a NaN that it is given, but for a texel.
  void put(TexelArguments::Lanes TexelArguments::*member, Value value) const {
    store(address_of(arguments_, member), splat(as(Kind::kInt32, value)));
  }
  template <class Array>
  void put(Array TexelArguments::*member, size_t index, Value value) const {
    if (offset_of(member) == offset_of(&TexelArguments::texel)) value = settle(value);
    store(address_of(arguments_, member) + static_cast<uint32_t>(index * sizeof(TexelArguments::Lanes)),
          splat(as(Kind::kInt32, value)));
  }

  void set_offset(const Values& offset) {
    key_.has_offset = key_.uses_sampler() && image_.dim != spv::DimCube;
    for (int i = 0; i < image_.axes(); ++i) {
      if (key_.uses_sampler()) {
        put(&TexelArguments::offsets, i, offset.at(i));
      } else {
        coordinates_[i] = coordinates_[i] + offset.at(i);
      }
    }
  }

  Values call_routine() const {
    const Value runtime = translation_.surroundings.runtime;
    const bool writes = key_.operation == TexelOperation::kWrite;
    return for_each_distinct(
        translation_, image_.indices, Values(writes ? 0 : 4, 0), [&](const Values& indices, Value lanes) {
          const Value texture = texture_of(translation_, image_, indices[0]);
          Value key = field(texture, &Texture::key) | constant(Kind::kInt64, key_.bits());
          Value sampler = constant(Kind::kPointer, 0);
          if (key_.uses_sampler()) {
            sampler = field(find_descriptor(translation_, image_.origin.sampler, indices[1]), &Descriptor::sampler);
            key = key | field(sampler, &SamplerState::key);
          }
          const LoggedAccess::Action action = key_.operation == TexelOperation::kLocate ? LoggedAccess::Action::kAtomic
                                              : writes                                  ? LoggedAccess::Action::kWrite
                                                                                        : LoggedAccess::Action::kRead;
          if (key_.operation != TexelOperation::kQueryLod) {
            note_texture(translation_, descriptor_site(translation_, image_.origin.variable, action), indices[0],
                         texture, arguments_, lanes & translation_.writing_mask());
          }
          call(find_routine(runtime, key), {texture, sampler, arguments_, lanes & translation_.writing_mask()});

          Values texel;
          for (int i = 0; i < 4 && !writes; ++i)
            texel.push_back(load(Kind::kInt32, address_of(arguments_, &TexelArguments::texel, i), kLanes));
          return texel;
        });
  }

  Translation& translation_;
  const Instruction& instruction_;
  const ImageOperand image_;
  const Value arguments_;
  TexelKey key_;
  Values coordinates_;
  Value divisor_;
  Values four_offsets_;
};

void translate_sample(Translation& translation, const Instruction& instruction) {
  // The opcodes count through implicit or explicit, then plain or compared, then plain or projected.
  const uint32_t form = instruction.op - spv::OpImageSampleImplicitLod;
  TexelRequest request(translation, instruction, form & 1 ? TexelOperation::kSampleLod : TexelOperation::kSample);
  request.add_coordinates(form & 4);
  if (form & 2) request.add_reference(instruction[2]);
  request.add_operands(form & 2 ? 3 : 2);
  request.define_result();
}

void translate_gather(Translation& translation, const Instruction& instruction) {
  TexelRequest request(translation, instruction, TexelOperation::kGather);
  request.add_coordinates(false);
  if (instruction.op == spv::OpImageGather) {
    request.gather_channel(instruction[2]);
  } else {
    request.add_reference(instruction[2]);
  }
  request.add_operands(3);
  request.define_result();
}

void translate_read(Translation& translation, const Instruction& instruction, TexelOperation operation) {
  TexelRequest request(translation, instruction, operation);
  request.add_coordinates(false);
  request.add_operands(2);
  request.define_result();
}

void translate_write(Translation& translation, const Instruction& instruction) {
  TexelRequest request(translation, instruction, TexelOperation::kWrite);
  request.add_coordinates(false);
  request.add_texel(instruction[2]);
  request.add_operands(3);
  request.send();
}

void translate_texel_pointer(Translation& translation, const Instruction& instruction) {
  if (bits_of(translation.module.pointee_of(instruction.result).kind) != 32)
    throw Error("a shader has an invalid image atomic; check it with spirv-val");

  TexelRequest request(translation, instruction, TexelOperation::kLocate);
  request.add_coordinates(false);
  if (request.image().is_multisampled) request.add_sample(instruction[2]);
  translation.origins[instruction.result] = request.image().origin;
  translation.define(instruction, {request.send()[0], request.image().indices[0]});
}

Values size_of(const ImageOperand& image, Value texture, Value lod) {
  const Value level = min_unsigned(lod, Texture::kTableSize - 1);
  const Value slices = look_up(address_of(texture, &Texture::slices), level);
  const auto shrunk = [&](Value size) { return max(size >> level, min(size, 1)); };

  Values size = {shrunk(field(texture, &Texture::width)), shrunk(field(texture, &Texture::height)), slices};
  size.resize(image.axes());
  if (image.is_arrayed) size.push_back(image.dim == spv::DimCube ? slices / 6 : slices);
  return size;
}

void translate_query(Translation& translation, const Instruction& instruction) {
  const ImageOperand image(translation, instruction[0]);
  const Type& type = translation.module.type(instruction.type);
  Values answer = for_each_distinct(
      translation, image.indices, Values(type.scalars, 0), [&](const Values& indices, Value) -> Values {
        const Value texture = texture_of(translation, image, indices[0]);
        if (instruction.op == spv::OpImageQueryLevels) return {field(texture, &Texture::levels)};
        if (instruction.op == spv::OpImageQuerySamples) return {field(texture, &Texture::samples)};
        return size_of(image, texture,
                       instruction.op == spv::OpImageQuerySizeLod ? translation.index(instruction[1]) : 0);
      });
  for (Value& value : answer) value = convert_unsigned(type.kind, value);
  translation.define(instruction, answer);
}

// OpSampledImage and OpImage.
void translate_pairing(Translation& translation, const Instruction& instruction) {
  const ImageOperand image(translation, instruction[0]);
  Origin origin = image.origin;
  Values indices = {image.indices[0]};
  if (instruction.op == spv::OpSampledImage) {
    origin.sampler = translation.module.variable_behind(instruction[1]);
    indices.push_back(translation.get(instruction[1])[0]);
  }
  translation.origins[instruction.result] = origin;
  translation.define(instruction, indices);
}

}  // namespace

bool translate_image(Translation& translation, const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpSampledImage:
    case spv::OpImage: translate_pairing(translation, instruction); return true;
    case spv::OpImageGather:
    case spv::OpImageDrefGather: translate_gather(translation, instruction); return true;
    case spv::OpImageFetch:
    case spv::OpImageRead: translate_read(translation, instruction, TexelOperation::kFetch); return true;
    case spv::OpImageQueryLod: translate_read(translation, instruction, TexelOperation::kQueryLod); return true;
    case spv::OpImageWrite: translate_write(translation, instruction); return true;
    case spv::OpImageTexelPointer: translate_texel_pointer(translation, instruction); return true;
    case spv::OpImageQuerySize:
    case spv::OpImageQuerySizeLod:
    case spv::OpImageQueryLevels:
    case spv::OpImageQuerySamples: translate_query(translation, instruction); return true;
    default:
      if (instruction.op < spv::OpImageSampleImplicitLod || instruction.op > spv::OpImageSampleProjDrefExplicitLod)
        return false;
      translate_sample(translation, instruction);
      return true;
  }
}

}  // namespace reprise::executor
