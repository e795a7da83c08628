// The files that a sweep leaves for people.
#pragma once

#include <span>
#include <string>

#include "bdr/support/files.h"
#include "bdr/sweep/study.h"

namespace bdr::sweep {

/// A row per design, failed ones too.
std::string results_csv(const Study& study);
std::string results_csv(std::span<const Study> studies);

/// The same rows and keys as one JSON array; only those of `only`, when it is given.
std::string results_json(const Study& study, const Entry* only = nullptr);
std::string results_json(std::span<const Study> studies, const Entry* only = nullptr);

/// Fidelity against cost, with the frontier and labels that do not overlap.
std::string pareto_svg(const Study& study);

/// Area and energy against the period, from a study at each, with a line for each design.
std::string period_svg(std::span<const Study> studies);

/// An interactive page that loads nothing.
std::string report_html(const Study& study);

/// The paper's claims beside this study's figures, in Markdown. A claim appears when all its
/// designs are in the study; with none, or at a clock, the text is empty.
std::string claims_markdown(const Study& study);

/// Writes results.csv, pareto.svg, report.html and, when it has a row, claims.md.
void write_reports(const Study& study, const fs::path& folder);

/// The command that writes the design's RTL.
std::string gen_command(const UnitConfig& unit, const SynthOptions& synth);

}  // namespace bdr::sweep
