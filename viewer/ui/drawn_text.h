// The text that a frame shows, read back from its triangles, for programs that drive the viewer.
#pragma once

struct ImDrawData;

namespace reprise::viewer {

// If REPRISE_VIEW_TEXT names a file, replaces it with a line for each run of visible text: its left, top, width and
// height in pixels, its pane, and the text, separated by tabs.
void report_drawn_text(const ImDrawData& data);

}  // namespace reprise::viewer
