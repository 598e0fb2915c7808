#pragma once

// How far apart two drivers' results are, in levels of 255. docs/diff.md has the reasons.

#include "replayer/experiments/contents.h"
#include "replayer/output/picture.h"

namespace reprise::replayer {

// In the worst square of 16 by 16 pixels, the mean of each pixel's largest difference. They have the same size.
double distance_between(const Picture& first, const Picture& second);

// In the worst run of 256 words, the mean of each word's difference as bytes or as a float, whichever is less.
double distance_between(format::Bytes first, format::Bytes second);

// Of the same subject. Images are compared as `pictures_of` shows them.
double distance_between(const Contents& first, const Contents& second, bool with_alpha);

// With one range for both. Alpha alone is shown as grey.
std::pair<Picture, Picture> pictures_of(const Contents& first, const Contents& second, bool of_alpha = false);

}  // namespace reprise::replayer
