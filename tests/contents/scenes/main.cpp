// Programs whose images and buffers are known at every command.
#include <cstdio>
#include <map>
#include <string>

#include "tests/contents/scenes/stage.h"

int main(int count, char** arguments) {
  using namespace reprise::scenes;
  const std::map<std::string, void (*)()> scenes = {
      {"deadlock", deadlock},         {"host_event", host_event}, {"beyond_the_executor", beyond_the_executor},
      {"multisampled", multisampled}, {"queues", queues},         {"repeats", repeats},
      {"subpasses", subpasses},       {"suspended", suspended},   {"textures", textures},
  };
  if (count != 2 || !scenes.contains(arguments[1])) {
    std::fputs("usage: reprise-contents-scene NAME\n", stderr);
    return 2;
  }
  scenes.at(arguments[1])();
  return 0;
}
