"""What a capture holds besides the program's own parameters.

These declarations go through the same generator as vk.xml, so one encoder, decoder and printer serve both. A member's
position is its field id in the file: append, and never reorder or remove.
"""

from .model import Enum, Member, Struct, declare


def _table(name: str, doc: str, *members: Member | list[Member]) -> Struct:
    flat = [member for entry in members for member in (entry if isinstance(entry, list) else [entry])]
    return Struct(name, flat, doc=doc, is_growable=True)


def _array(element: str, name: str, count: str, doc: str = "") -> list[Member]:
    return [declare(f"uint32_t {count}"), declare(f"{element}* {name}", doc, length=count)]


def _enum(name: str, doc: str, values: str) -> Enum:
    return Enum(name, values={value: number for number, value in enumerate(values.split())}, doc=doc)


ENUMS = [
    _enum("Origin", "Who changed the bytes of a MemoryWrite. Submitted work may have written `ambiguous` bytes as "
          "well as the host. `baseline` bytes were found, not written: imported memory, or memory that an image left.",
          "host ambiguous baseline"),
    _enum("FrameEnd", "What ends a frame. With `present`, submits end the frames of a device that has no swapchain.",
          "present submit"),
    _enum("RequirementKind", "What a Requirement names.",
          "record structure value format spirv_capability spirv_extension"),
    _enum("ChunkKind", "What a chunk holds.", "records payloads"),
    _enum("BoundaryKind", "A place in a partial capture.", "snapshot_begin snapshot_end range_end"),
]

# Parts of records, and of the file around them.
PARTS = [
    Struct("Run", [declare("uint32_t skip"), declare("uint32_t size")],
           "Bytes that changed: `size` of them, `skip` bytes after the end of the run before."),
    Struct("PayloadPlace", [declare("uint32_t chunk"), declare("uint32_t offset"), declare("uint32_t size")],
           "Bytes kept in the `payloads` of an earlier chunk. Chunks count from 0."),
    Struct("ThreadRun", [declare("uint32_t thread"), declare("uint32_t records")],
           "Consecutive records from one thread. Threads count from 1, and 0 is the recorder itself."),
    Struct("LinearSubresource", [declare("VkImageSubresource subresource"), declare("VkSubresourceLayout layout")],
           "Where the recording driver put one subresource of a linear image."),
    Struct("Checksum", [declare("uint64_t value"), declare("VkBool32 present")],
           "XXH3-64 of some contents, if `present`."),
    Struct("StackFrame", [declare("uint64_t offset"), declare("uint32_t module")],
           "An address inside a call instruction, as the file of a CodeModule has it. With `module` 0 it is in no "
           "module, and `offset` is the address in the process."),
    Struct("PartState",
           [declare("uint64_t offset"), declare("uint64_t size"), declare("VkImageSubresourceRange subresources"),
            declare("VkImageLayout layout"), declare("uint32_t family"), declare("uint32_t released_to"),
            declare("VkImageLayout released_from")],
           "Some bytes of a buffer or subresources of an image, and the queue family that owns them. If that has "
           "released them to another, `released_from` and `layout` are the two layouts of the transfer."),
    _table("ActiveLayer", "Another Vulkan layer that was loaded. The capture has the calls of one that was `above`.",
           declare("const char* name", "Empty where its manifest was not found."),
           declare("const char* library", "The name of its file, without the folder."),
           declare("VkBool32 above", "It was between the program and the capture layer.")),
    _table("InterruptedCall", "A call that had not returned when the program ended.",
           declare("uint32_t thread"), declare("const char* name")),
    _table("Sequence", "Puts the records of one chunk in order.",
           declare("uint64_t first_call", "The number of the chunk's first call. Calls count from 1."),
           declare("uint64_t first_frame", "The frame in which the chunk starts. They count from 1; a snapshot is 0."),
           _array("const uint16_t", "order", "record_count", "For each record, the field id of its vector in Records."),
           _array("const ThreadRun", "threads", "thread_run_count"),
           _array("const uint32_t", "frame_ends", "frame_end_count", "The positions in `order` that end a frame.")),
    Struct("ChunkEntry",
           [declare("uint64_t offset"), declare("uint64_t first_call"), declare("uint64_t first_frame"),
            declare("uint32_t size"), declare("ChunkKind kind")],
           "Where one zstd frame is in the file."),
]

# Records that are not calls.
EVENTS = [
    _table("DeviceDescription", "A physical device, as the recording driver described it.",
           declare("ObjectId physical_device"),
           declare("VkPhysicalDeviceProperties properties"),
           declare("VkPhysicalDeviceMemoryProperties memory"),
           _array("const VkQueueFamilyProperties", "queue_families", "queue_family_count"),
           declare("const char* driver", "The driver's name and version, where it tells them."),
           _array("const char* const", "hidden_extensions", "hidden_extension_count",
                  "What the driver has and the layer kept from the program.")),
    _table("Header", "The only record of the first chunk.",
           declare("const char* recorder_version"),
           declare("uint32_t registry_version", "The version of the vk.xml that the recorder was built with."),
           declare("const char* program"),
           _array("const char* const", "arguments", "argument_count"),
           declare("uint32_t process_id"),
           declare("uint64_t start_time", "Seconds since 1970. The times of calls count from this moment."),
           declare("VkBool32 checksums"),
           declare("FrameEnd frame_end"),
           _array("const DeviceDescription", "devices", "device_count",
                  "Those found before the first vkCreateDevice. Every device is also a record where it is found."),
           declare("uint64_t first_frame", "Of a partial capture, which starts with a snapshot. Otherwise 0."),
           declare("uint64_t readbacks_before", "How many readbacks a trim has left out before the first frame."),
           declare("const char* snapshot_device", "Where a trim made the snapshot, if not on the recording driver."),
           _array("const ActiveLayer", "layers", "layer_count", "Those of the first device, from the program down.")),
    _table("Requirement", "The first use of something. It comes before the record that uses it.",
           declare("RequirementKind kind"),
           declare("const char* name"),
           declare("int64_t number", "A record's field id, a structure's sType, or the value."),
           declare("VkBool32 needed", "False when the program only asked about it, or only enabled it."),
           declare("const char* providers", "The versions and extensions that have it, separated by spaces.")),
    _table("MemoryWrite", "Bytes that changed in host-visible memory, which starts as zeros.",
           declare("ObjectId memory"),
           declare("uint64_t offset", "Where the first run's `skip` counts from."),
           declare("Origin origin"),
           declare("uint32_t slack", "The most consecutive unchanged bytes inside a run. 0 means byte-exact."),
           _array("const Run", "runs", "run_count"),
           _array("const void", "data", "data_size",
                  "The runs' new bytes, end to end. For `ambiguous`, their old bytes follow in the same way."),
           _array("const PayloadPlace", "pieces", "piece_count", "Where `data` is, end to end, if it is not here."),
           declare("VkBool32 after_polling", "The program could see results of work that it had not waited for, and "
                   "may have polled them. So a replay waits for that work first.")),
    _table("Readback", "Memory that the device may have written, at the moment that the host can first read it.",
           declare("ObjectId resource"), declare("ObjectId memory"), declare("uint64_t offset"),
           declare("uint64_t size"), declare("Checksum checksum")),
    _table("BufferAddress", "The device address of a buffer that was just bound.",
           declare("ObjectId buffer"), declare("uint64_t address")),
    _table("LateResult", "The real result of a call that blocked, and was stored as a success before it returned.",
           declare("uint64_t call"), declare("VkResult result")),
    _table("Loss", "Something that the program did and the capture does not hold.", declare("const char* what"),
           declare("VkBool32 harmless", "It was part of a query, which no replay repeats.")),
    _table("Ending", "The last record of a whole capture.",
           declare("VkBool32 orderly", "False when the program was killed, crashed or replaced itself."),
           _array("const InterruptedCall", "interrupted", "interrupted_count")),
    _table("CodeModule", "An executable or a shared library. It comes before the first CallStack that is in it.",
           declare("uint32_t module", "Modules count from 1."),
           declare("const char* path"),
           _array("const uint8_t", "build_id", "build_id_size", "Its GNU build id, if it has one.")),
    _table("CallStack", "Where the program was when it made some calls. It comes before the first of them.",
           declare("uint32_t stack", "Stacks count from 1."),
           _array("const StackFrame", "frames", "frame_count", "Innermost first."),
           declare("const char* layer", "The library of a layer above that made these calls for itself.")),
    Struct("Caller", [declare("uint32_t stack")], "The CallStack of the next call of the same thread."),
    _table("Boundary", "Where a partial capture's snapshot begins or ends, or where its range of frames was cut.",
           declare("BoundaryKind kind"),
           declare("uint32_t images_to_come", "Only between the layer and the writer; 0 in a file.")),
    _table("SignalState", "In a snapshot: the state of a fence, a semaphore or an event.",
           declare("ObjectId object"),
           declare("uint64_t value", "A timeline's value; else 0, or 1 if it is signaled, or 2 if the host set it.")),
    _table("QueryState", "In a snapshot: which queries of a pool have a result.",
           declare("ObjectId pool"), _array("const uint8_t", "available", "query_count"),
           _array("const uint64_t", "samples", "sample_count", "Of an occlusion pool: what each query has counted.")),
    _table("ResourceData", "In a snapshot: bytes of a buffer, or a box of texels as a copy to a buffer packs them.",
           declare("ObjectId resource", "Or memory, for bytes that a buffer has left behind."),
           declare("uint64_t offset", "In a buffer, or in that memory."),
           declare("VkImageSubresource subresource"), declare("VkOffset3D corner"), declare("VkExtent3D extent"),
           _array("const void", "data", "data_size"),
           _array("const PayloadPlace", "pieces", "piece_count", "As in MemoryWrite.")),
    _table("ResourceState", "In a snapshot, after its ResourceData: the layouts and owners of a buffer or an image.",
           declare("ObjectId resource"), _array("const PartState", "parts", "part_count")),
    Struct("FormerCall", [declare("uint64_t call")],
           "In a snapshot that a replay uses to jump: the number that the next call has in the capture."),
]

INDEX = _table("Index", "What a scan of the chunks would find.",
               declare("uint64_t calls"),
               declare("uint64_t frames"),
               _array("const ChunkEntry", "chunks", "chunk_count"),
               _array("const Requirement", "requirements", "requirement_count"))

TIMES = [
    declare("uint64_t startTime", "Microseconds since the recording started."),
    declare("uint32_t duration", "Microseconds; 0 for a call that was stored before it returned."),
]

_NEEDS = declare("VkMemoryRequirements memoryRequirements", "What the recording driver asked for.")
_ADDRESS = declare("uint64_t opaqueCaptureAddress", "0 unless the driver has the capture-replay feature.")
_WRITES = _array("const VkWriteDescriptorSet", "pDescriptorWrites", "descriptorWriteCount", "What pData stands for.")

# What the layer adds to a call, after its parameters, result and times.
ADDITIONS = {
    "vkAllocateMemory": [_ADDRESS],
    "vkCreateBuffer": [_NEEDS, _ADDRESS],
    "vkCreateImage": [_NEEDS, *_array("const LinearSubresource", "pLinearSubresources", "linearSubresourceCount")],
    "vkUpdateDescriptorSetWithTemplate": _WRITES,
    "vkCmdPushDescriptorSetWithTemplateKHR": [*_WRITES, declare("VkPipelineBindPoint pipelineBindPoint")],
    "vkWaitForFences": _array("const uint32_t", "pSignaled", "signaledCount", "Which fences ended a wait for any."),
    "vkWaitSemaphores": _array("const uint32_t", "pSignaled", "signaledCount", "Which values ended a wait for any."),
    "vkQueuePresentKHR": _array("const Checksum", "pChecksums", "checksumCount", "Of each image's packed texels."),
}
