// An ember as the particle pass hands it to the lit pass.
struct Sprite {
  vec4 centre_and_radius;
  vec4 color;
};
