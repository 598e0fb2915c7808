#include "viewer/ui/theme.h"

#include <utility>

namespace reprise::viewer {

void apply_theme(float scale) {
  using namespace colours;
  constexpr Colour kHovered = rgb(0x434b5c);
  constexpr std::pair<ImGuiCol, Colour> kColours[] = {
      {ImGuiCol_Text, kText},
      {ImGuiCol_TextDisabled, kDim},
      {ImGuiCol_WindowBg, kWindow},
      {ImGuiCol_ChildBg, 0},
      {ImGuiCol_PopupBg, kRaised},
      {ImGuiCol_Border, kRule},
      {ImGuiCol_FrameBg, kWindow},
      {ImGuiCol_FrameBgHovered, kControl},
      {ImGuiCol_FrameBgActive, kControl},
      {ImGuiCol_TitleBg, kControl},
      {ImGuiCol_TitleBgActive, kControl},
      {ImGuiCol_ScrollbarBg, 0},
      {ImGuiCol_ScrollbarGrab, kRule},
      {ImGuiCol_ScrollbarGrabHovered, kIdle},
      {ImGuiCol_ScrollbarGrabActive, kDim},
      {ImGuiCol_CheckMark, kLink},
      {ImGuiCol_SliderGrab, kSelection},
      {ImGuiCol_Button, kControl},
      {ImGuiCol_ButtonHovered, kHovered},
      {ImGuiCol_ButtonActive, kSelection},
      {ImGuiCol_Header, kControl},
      {ImGuiCol_HeaderHovered, kHovered},
      {ImGuiCol_HeaderActive, kSelection},
      {ImGuiCol_Separator, kRule},
      {ImGuiCol_PlotHistogram, kBlue},
      {ImGuiCol_ModalWindowDimBg, faded(rgb(0), 0.6F)},
  };

  ImGuiStyle& style = ImGui::GetStyle();
  style = ImGuiStyle();
  style.WindowPadding = {8, 6};
  style.FramePadding = {7, 3};
  style.ItemSpacing = {6, 4};
  style.IndentSpacing = 12;
  style.ScrollbarSize = 11;
  style.FrameRounding = style.GrabRounding = style.PopupRounding = 3;
  style.AntiAliasedLinesUseTex = false;  // that needs a linear filter
  style.ScaleAllSizes(scale);
  for (const auto& [index, colour] : kColours) style.Colors[index] = ImGui::ColorConvertU32ToFloat4(colour);
}

}  // namespace reprise::viewer
