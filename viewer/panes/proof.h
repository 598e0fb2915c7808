#pragma once

#include <map>

#include "viewer/model/proof_job.h"
#include "viewer/panes/buffer_view.h"
#include "viewer/panes/picture_view.h"
#include "viewer/workspace.h"

namespace reprise::viewer {

// The two outcomes of the selected finding side by side, each over the order in which its queues ran.
class ProofTab {
 public:
  explicit ProofTab(Workspace& workspace) : workspace_(workspace) {}

  void draw();

 private:
  // Starts the selected finding's proof if it has none, and returns it once it is there.
  const ShownProof* fetch();
  void arrange(const ShownProof& proof);
  StepIndex step_of(ExecutedCall executed) const;
  void draw_contents(const ShownProof& proof, const Rect& rect);
  void draw_order(const std::vector<StepIndex>& order, Rect rect, bool is_poisoned);

  Workspace& workspace_;
  std::optional<ProofJob> job_;
  uint32_t job_is_for_ = kNoIndex;
  std::map<uint32_t, ShownProof> proofs_;

  const ShownProof* arranged_ = nullptr;
  StepIndex racers_[2] = {};
  std::vector<StepIndex> orders_[2];
  std::vector<uint32_t> lanes_;

  bool shows_difference_ = false;
  Lens lens_;
  PictureView pictures_[2];
  BufferView bytes_;
};

}  // namespace reprise::viewer
