#include "viewer/model/proof_job.h"

#include <fcntl.h>
#include <png.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "format/error.h"
#include "format/text/quantities.h"

namespace reprise::viewer {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

std::string text_of_file(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

// A picture, or a readback's bytes.
std::shared_ptr<const replayer::Contents> contents_of_file(const fs::path& path) {
  auto contents = std::make_shared<replayer::Contents>();
  if (path.extension() != ".png") {
    const std::string bytes = text_of_file(path);
    contents->bytes.assign(std::as_bytes(std::span(bytes)).begin(), std::as_bytes(std::span(bytes)).end());
    return contents;
  }

  png_image image{.version = PNG_IMAGE_VERSION};
  const bool is_open = png_image_begin_read_from_file(&image, path.c_str()) != 0;
  image.format = PNG_FORMAT_RGBA;
  contents->format = VK_FORMAT_R8G8B8A8_UNORM;
  contents->extent = {image.width, image.height};
  contents->bytes.resize(PNG_IMAGE_SIZE(image));
  if (!is_open || png_image_finish_read(&image, nullptr, contents->bytes.data(), 0, nullptr) == 0)
    throw Error("a picture of the proof cannot be read: {}", image.message);
  return contents;
}

ExecutedCall executed_of(const Json& pair) {
  return {CallIndex{pair.at(0).get<uint64_t>()}, CallIndex{pair.at(1).get<uint64_t>()}};
}

ShownProof evidence_of(const Json& entry) {
  const Json& output = entry.at("output");
  const Json& agree = entry.at("fix").at("agree");
  ShownProof proof{
      .is_proved = true,
      .verdict = output.contains("pixels")
                     ? fmt::format("Proved: frame {} differs in {}.", output.at("frame").dump(),
                                   format::count_of(output.at("pixels"), "pixel"))
                     : fmt::format("Proved: a readback of {} differs in {}.", output.at("resource").get<std::string>(),
                                   format::count_of(output.at("bytes"), "byte")),
      .cure = agree.is_null() ? "The fix cannot be made in the capture."
              : agree         ? "With the fix, both agree."
                              : "With the fix they still differ."};

  for (int side = 0; const char* key : {"usual", "other"}) {
    proof.how[side] = entry.at(key).at("how");
    proof.contents[side] = contents_of_file(entry.at(key).at("file").get<std::string>());
    if (entry.contains("race")) proof.race[side] = executed_of(entry.at("race").at(side));
    ++side;
  }
  if (entry.contains("difference")) proof.difference = contents_of_file(entry.at("difference").get<std::string>());
  for (const Json& pair : entry.value("order", Json::array())) proof.order.push_back(executed_of(pair));
  return proof;
}

}  // namespace

ProofJob::ProofJob(const fs::path& capture, uint64_t finding) {
  std::string folder = fs::temp_directory_path() / "reprise-proof-XXXXXX";
  if (!mkdtemp(folder.data())) throw Error("cannot make a folder for the proof: {}; set TMPDIR", system_message(errno));
  folder_ = folder;

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (folder_ / "out").c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (folder_ / "err").c_str(), O_WRONLY | O_CREAT, 0600);

  const std::string program = fs::read_symlink("/proc/self/exe").replace_filename("reprise");
  const std::string file = fs::absolute(capture);
  const std::string number = std::to_string(finding);
  const char* arguments[] = {"reprise", "prove", file.c_str(),   "--finding", number.c_str(),
                             "--json",  "--out", folder.c_str(), nullptr};
  const int error = posix_spawn(&process_, program.c_str(), &actions, nullptr, const_cast<char**>(arguments), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == 0) return;

  fs::remove_all(folder_);
  throw Error("cannot run 'reprise prove': {}; build or install Reprise again", system_message(error));
}

ProofJob::~ProofJob() {
  if (process_ != 0) {
    kill(process_, SIGKILL);
    waitpid(process_, nullptr, 0);
  }
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

ShownProof ProofJob::read(int status) const {
  if (WIFSIGNALED(status)) return {.verdict = fmt::format("The replay crashed, with signal {}.", WTERMSIG(status))};

  const Json report = Json::parse(text_of_file(folder_ / "out"), nullptr, false);
  if (report.is_discarded() || report.at("proofs").empty()) {
    std::string message = text_of_file(folder_ / "err");
    std::ranges::replace(message, '\n', ' ');
    return {.verdict = message};
  }

  const Json& entry = report.at("proofs").at(0);
  if (entry.at("verdict") == "proved") return evidence_of(entry);
  if (entry.contains("failure"))
    return {.verdict = "The other outcome did not finish: " + entry.at("failure").get<std::string>()};
  return {.verdict = entry.at("verdict") == "no-visible-effect"
                         ? "No visible effect in this capture. The fault is still there, and other data may show it."
                         : "It has no second outcome that a replay can force."};
}

std::optional<ShownProof> ProofJob::poll() {
  int status = 0;
  if (process_ == 0 || waitpid(process_, &status, WNOHANG) == 0) return std::nullopt;
  process_ = 0;
  try {
    return read(status);
  } catch (const std::exception& error) {
    return ShownProof{.verdict = error.what()};
  }
}

}  // namespace reprise::viewer
