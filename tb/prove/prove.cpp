#include "bdr/tb/prove/prove.h"

#include <array>

#include "bdr/core/ports.h"
#include "bdr/logic/words.h"
#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/process.h"
#include "bdr/tb/prove/counterexample.h"
#include "bdr/tb/prove/stages.h"

namespace bdr::proof {
namespace {

class UnitProver {
 public:
  UnitProver(const UnitConfig& unit, const Rtl& tuned, const Rtl& reference, double seconds)
      : pair_{unit},
        graph_(pair_.graph),
        tuned_(tuned),
        reference_(reference),
        deadline_(seconds),
        journal_(unit.name()) {}

  ProofReport run() {
    bool proved = false;
    try {
      read_designs();
      proved = !confirm(search_stimulus(pair_)) && prove_equivalence();
    } catch (const Undecided& cause) {
      journal_.steps.push_back({"unit", "the two styles are equivalent", false, cause.what()});
    }
    const ProofStatus status = counterexample_ ? ProofStatus::Refuted
                               : proved        ? ProofStatus::Proved
                                               : ProofStatus::Unknown;
    return {status, journal_.steps, counterexample_};
  }

 private:
  void read_designs() {
    for (const Port& port : unit_ports(pair_.unit)) {
      if (port.direction == Direction::Input) pair_.inputs[port.name] = graph_.inputs(port.width());
    }
    std::array<YosysDesign, 2> designs;
    parallel_for(designs.size(), 0, [&](std::size_t i) {
      designs.at(i) = read_design(pair_.unit, i == 0 ? tuned_ : reference_, deadline_);
    });
    pair_.tuned = read_circuit(graph_, designs[0], tuned_.top, pair_.inputs);
    pair_.reference = read_circuit(graph_, designs[1], reference_.top, pair_.inputs);
  }

  // A refutation counts only once a simulator has shown it on the Verilog itself.
  bool confirm(const std::optional<Frames>& run) {
    if (run) counterexample_ = replay(pair_.unit, tuned_, reference_, *run);
    return counterexample_.has_value();
  }

  bool prove_control(const char* name, const char* claim, Lit violation) {
    return journal_
        .record(name, claim, [&] { return decide(graph_, violation, deadline_.share(0.2)); })
        .never();
  }

  bool prove_equivalence() {
    bool control = true;
    if (pair_.unit.backpressure) {
      control &= prove_control("stalls", "a stall holds every register and does nothing else",
                               stall_violation(pair_));
    }
    const Induction step = make_induction(pair_);
    if (!pair_.unit.is_combinational()) {
      control &= prove_control("reset", "a reset empties both pipelines, from any state",
                               step.start_violation);
      control &=
          prove_control("control", "results come in the same cycles, and a sum holds until a beat",
                        step.control_violation);
    }
    if (!control && search_step(step, step.control_violation, kTrue)) return false;
    const StagedResult staged = prove_stages(pair_, step, deadline_, journal_);
    if (staged.proved) return control;
    if (search_step(step, step.data_violation, staged.suspect)) return false;
    const Decision whole =
        journal_.record("datapath", "taken whole, it gives the same result",
                        [&] { return decide(graph_, step.data_violation, deadline_); });
    if (whole.answer == Answer::Sometimes) confirm(run_of_witness(pair_, step, whole.witness));
    return control && whole.never();
  }

  // Looks for a violation that a run from reset can reach: one with no reset in the step and, by
  // preference, with no earlier beats.
  bool search_step(const Induction& step, Lit violation, Lit suspect) {
    Word conditions{violation};
    for (const PortWords& cycle : step.cycles) {
      if (cycle.contains("rst_ni")) conditions.push_back(cycle.at("rst_ni").front());
    }
    Word attempts{graph_.both(suspect, ~step.running), suspect, ~step.running};
    attempts.erase(std::unique(attempts.begin(), attempts.end()), attempts.end());
    for (const Lit attempt : attempts) {
      const Lit wanted = graph_.both(all(graph_, conditions), attempt);
      const Decision decision = decide(graph_, wanted, deadline_.share(0.2));
      if (decision.answer == Answer::Sometimes &&
          confirm(run_of_witness(pair_, step, decision.witness))) {
        return true;
      }
    }
    return false;
  }

  DesignPair pair_;
  Graph& graph_;
  const Rtl& tuned_;
  const Rtl& reference_;
  Deadline deadline_;
  Journal journal_;
  std::optional<Counterexample> counterexample_;
};

}  // namespace
}  // namespace bdr::proof

namespace bdr {

std::string_view status_name(ProofStatus status) {
  return status == ProofStatus::Proved    ? "proved"
         : status == ProofStatus::Refuted ? "refuted"
                                          : "unknown";
}

ProofReport prove(const UnitConfig& unit, const Rtl& design, double timeout_seconds) {
  if (unit.kind == UnitKind::Quantizer) {
    throw InputError("the quantizer has no reference style to be proved against; use `bdr verify`");
  }
  require_tool("yosys");
  const bool is_tuned = unit.style == Style::Tuned;
  UnitConfig other_unit = unit;
  other_unit.style = is_tuned ? Style::Reference : Style::Tuned;
  const Rtl other = generate(other_unit);
  return proof::UnitProver(unit, is_tuned ? design : other, is_tuned ? other : design,
                           timeout_seconds)
      .run();
}

}  // namespace bdr
