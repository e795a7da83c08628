#include "bdr/rtl_gen/handoff/documents.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bdr/core/ports.h"
#include "bdr/rtl_gen/naming.h"
#include "bdr/support/resources.h"
#include "bdr/support/text.h"

namespace bdr {
namespace {

std::string fusesoc_core(const UnitConfig& unit, const Rtl& rtl) {
  std::vector<std::string> files;
  files.reserve(rtl.files.size());
  for (const RtlFile& file : rtl.files) files.push_back("      - " + file.name);
  return fill_template(resource("rtl_gen/resources/unit.core"),
                       {{"HEADER", file_header(unit, rtl.top, rtl.library_options, "#")},
                        {"TOP", rtl.top},
                        {"VERSION", std::string(version())},
                        {"SUMMARY", unit_summary(unit)},
                        {"FILES", fmt::format("{}", fmt::join(files, "\n"))}});
}

std::string constraints(const UnitConfig& unit, const Rtl& rtl, double period_ns) {
  std::vector<std::string> inputs;
  for (const Port& port : unit_ports(unit)) {
    if (port.direction != Direction::Input || port.name == "clk_i") continue;
    inputs.push_back(port.is_data ? port.name + "*" : port.name);
  }
  return fill_template(
      resource(unit.is_combinational() ? "rtl_gen/resources/combinational.sdc"
                                       : "rtl_gen/resources/clocked.sdc"),
      {{"HEADER", file_header(unit, rtl.top, rtl.library_options, "#")},
       // FPGA tools always count nanoseconds, and some read no `if`.
       {"UNITS",
        unit.target == Fabric::Asic ? std::string(resource("rtl_gen/resources/units.sdc")) : ""},
       {"PERIOD", fmt::format("{}", period_ns)},
       {"INPUTS", fmt::format("{}", fmt::join(inputs, " "))}});
}

}  // namespace

std::vector<Port> operand_ports(const UnitConfig& unit) {
  std::vector<Port> ports = unit_ports(unit);
  std::erase_if(ports, [](const Port& port) { return !is_operand_port(port.name); });
  return ports;
}

std::vector<RtlFile> handoff_documents(const UnitConfig& unit, const Rtl& rtl, double period_ns) {
  return {{rtl.top + ".core", fusesoc_core(unit, rtl)},
          {rtl.top + ".sdc", constraints(unit, rtl, period_ns)},
          {"datasheet.md", datasheet(unit, rtl)},
          {"pipeline.svg", pipeline_svg(unit, rtl)}};
}

}  // namespace bdr
