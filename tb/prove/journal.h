// Records the steps of a proof as they are tried.
#pragma once

#include <fmt/format.h>
#include <unistd.h>

#include <functional>
#include <string>
#include <vector>

#include "bdr/tb/prove/decide.h"
#include "bdr/tb/prove/prove.h"

namespace bdr::proof {

class Journal {
 public:
  /// On a terminal, the steps show their progress under this label.
  explicit Journal(std::string label) : label_(std::move(label)) {}

  /// `attempt` decides the claim's violation, so Never proves the claim.
  Decision record(std::string name, std::string claim, const std::function<Decision()>& attempt) {
    if (!part.empty()) name += fmt::format(" ({})", part);
    if (isatty(STDERR_FILENO) != 0) fmt::print(stderr, "{}: proving {}\n", label_, name);
    const auto start = std::chrono::steady_clock::now();
    Decision decision = attempt();
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
    steps.push_back({std::move(name), std::move(claim), decision.never(),
                     decision.answer == Answer::Sometimes ? "an input breaks it" : decision.method,
                     spent.count()});
    return decision;
  }

  std::vector<ProofStep> steps;
  std::string part;  ///< The cell or format that the next steps are about, where there are several.

 private:
  std::string label_;
};

}  // namespace bdr::proof
