"""Turns the Vulkan registry into Reprise's API tables and FlatBuffers schema."""
