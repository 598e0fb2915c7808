#version 450
#extension GL_EXT_buffer_reference : require

layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint value; };
layout(push_constant) uniform Constants {
  Word source;
  Word destination;
};

void main() {
  destination.value = source.value;
}
