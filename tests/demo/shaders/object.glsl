// The attributes of a mesh's vertex and of the object that it belongs to.
layout(location = 0) in vec4 vertex_position;
layout(location = 1) in vec4 vertex_normal;
layout(location = 2) in vec4 object_x_axis;
layout(location = 3) in vec4 object_y_axis;
layout(location = 4) in vec4 object_z_axis;
layout(location = 5) in vec4 object_origin;
layout(location = 6) in vec4 object_albedo;
layout(location = 7) in vec4 object_emission;

// Takes a point (w = 1) or a direction (w = 0). The scale is uniform, so normals need no other matrix.
vec3 object_to_world(vec4 vector) {
  return mat4x3(object_x_axis.xyz, object_y_axis.xyz, object_z_axis.xyz, object_origin.xyz) * vector;
}
