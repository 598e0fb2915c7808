#include "executor/jit/memory.h"

#include "executor/jit/builder.h"

namespace reprise::executor::jit {
namespace {

constexpr unsigned kVectorAlignment = 64;

// An allocation becomes a register, or a fixed part of the frame, only if it is in the first block.
Value allocate(LLVMTypeRef type) {
  LLVMBasicBlockRef here = LLVMGetInsertBlock(ir());
  LLVMBasicBlockRef entry = LLVMGetEntryBasicBlock(LLVMGetBasicBlockParent(here));
  LLVMPositionBuilder(ir(), entry, LLVMGetFirstInstruction(entry));
  LLVMValueRef address = LLVMBuildAlloca(ir(), type, "");
  LLVMPositionBuilderAtEnd(ir(), here);
  return Value(address);
}

}  // namespace

Value load(Kind kind, Value address, int lanes) {
  LLVMValueRef loaded = LLVMBuildLoad2(ir(), Builder::current().type(kind, lanes), address.raw(), "");
  LLVMSetAlignment(loaded, 1);
  return Value(loaded);
}

Value load_fixed(Kind kind, Value address, int lanes) {
  constexpr std::string_view kName = "invariant.load";
  LLVMContextRef context = Builder::current().context;
  const Value loaded = load(kind, address, lanes);
  LLVMSetMetadata(loaded.raw(), LLVMGetMDKindIDInContext(context, kName.data(), kName.size()),
                  LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, nullptr, 0)));
  return loaded;
}

Value load_volatile(Kind kind, Value address) {
  const Value loaded = load(kind, address);
  LLVMSetVolatile(loaded.raw(), 1);
  return loaded;
}

void store(Value address, Value value) {
  LLVMSetAlignment(LLVMBuildStore(ir(), settle(value).raw(), address.raw()), 1);
}

Value allocate_on_stack(Kind kind, int lanes) {
  return allocate(Builder::current().type(kind, lanes));
}

Value allocate_on_stack(uint32_t bytes) {
  const Value address = allocate(LLVMArrayType2(Builder::current().type(Kind::kInt8), bytes));
  LLVMSetAlignment(address.raw(), kVectorAlignment);
  return address;
}

void fill_with_zeros(Value address, Value bytes) {
  LLVMBuildMemSet(ir(), address.raw(), constant(Kind::kInt8, 0).raw(), bytes.raw(), 1);
}

Value constant_table(const char* name, std::span<const uint32_t> words) {
  Builder& builder = Builder::current();
  if (LLVMValueRef known = LLVMGetNamedGlobal(builder.module, name)) return Value(known);

  std::vector<LLVMValueRef> raw = raw_values(Values(words.begin(), words.end()));
  LLVMValueRef contents = LLVMConstArray2(builder.type(Kind::kInt32), raw.data(), raw.size());
  LLVMValueRef table = LLVMAddGlobal(builder.module, LLVMTypeOf(contents), name);
  LLVMSetInitializer(table, contents);
  LLVMSetGlobalConstant(table, 1);
  LLVMSetLinkage(table, LLVMPrivateLinkage);
  LLVMSetAlignment(table, kVectorAlignment);
  return Value(table);
}

Value zeros() {
  constexpr uint32_t kZeros[kLanes] = {};
  return constant_table("zeros", kZeros);
}

Value atomic_update(Atomic operation, Value address, Value operand) {
  constexpr LLVMAtomicRMWBinOp kOperations[] = {LLVMAtomicRMWBinOpXchg, LLVMAtomicRMWBinOpAdd, LLVMAtomicRMWBinOpSub,
                                                LLVMAtomicRMWBinOpAnd,  LLVMAtomicRMWBinOpOr,  LLVMAtomicRMWBinOpXor,
                                                LLVMAtomicRMWBinOpMin,  LLVMAtomicRMWBinOpMax, LLVMAtomicRMWBinOpUMin,
                                                LLVMAtomicRMWBinOpUMax};
  return Value(LLVMBuildAtomicRMW(ir(), kOperations[static_cast<int>(operation)], address.raw(), operand.raw(),
                                  LLVMAtomicOrderingSequentiallyConsistent, 0));
}

Value atomic_compare_exchange(Value address, Value expected, Value desired) {
  constexpr LLVMAtomicOrdering kOrdering = LLVMAtomicOrderingSequentiallyConsistent;
  LLVMValueRef outcome =
      LLVMBuildAtomicCmpXchg(ir(), address.raw(), expected.raw(), desired.raw(), kOrdering, kOrdering, 0);
  return Value(LLVMBuildExtractValue(ir(), outcome, 0, ""));
}

Value atomic_load(Kind kind, Value address) {
  const Value loaded = load(kind, address);
  LLVMSetAlignment(loaded.raw(), bits_of(kind) / 8);
  LLVMSetOrdering(loaded.raw(), LLVMAtomicOrderingSequentiallyConsistent);
  return loaded;
}

void fence() {
  // Vulkan's memory model has no sequential consistency, and on x86 this costs no instruction.
  LLVMBuildFence(ir(), LLVMAtomicOrderingAcquireRelease, 0, "");
}

}  // namespace reprise::executor::jit
