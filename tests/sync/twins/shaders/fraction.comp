#version 450

layout(binding = 1) buffer Destination { float destination[]; };

// The store is in no OpStore.
void main() {
  modf(0.0, destination[0]);
}
