#include "bdr/tb/prove/prove.h"

#include <array>
#include <functional>

#include "bdr/core/ports.h"
#include "bdr/logic/words.h"
#include "bdr/support/error.h"
#include "bdr/support/parallel.h"
#include "bdr/support/process.h"
#include "bdr/tb/prove/counterexample.h"
#include "bdr/tb/prove/stages.h"
#include "bdr/tb/prove/tile.h"
#include "bdr/tb/stimulus.h"

namespace bdr::proof {
namespace {

// Runs a lone unit's inputs through the Verilog. Nothing when the two styles agree there.
using Replay = std::function<std::optional<Counterexample>(const Frames&)>;

// Proves a unit that is no tile, or one cell of a tile.
class UnitProver {
 public:
  UnitProver(const UnitConfig& unit, Replay replay, const Deadline& deadline, Journal& journal)
      : pair_{unit},
        graph_(pair_.graph),
        replay_(std::move(replay)),
        deadline_(deadline),
        journal_(journal) {}

  bool run(const std::array<YosysDesign, 2>& designs, const std::array<YosysModule, 2>& tops) {
    for (const Port& port : unit_ports(pair_.unit)) {
      if (port.direction == Direction::Input) pair_.inputs[port.name] = graph_.inputs(port.width());
    }
    pair_.tuned = read_circuit(graph_, designs[0], tops[0], pair_.inputs);
    pair_.reference = read_circuit(graph_, designs[1], tops[1], pair_.inputs);
    return !confirm(search_stimulus(pair_)) && prove_equivalence();
  }

  std::optional<Counterexample> counterexample;

 private:
  // A refutation counts only once a simulator has shown it on the Verilog itself.
  bool confirm(const std::optional<Frames>& run) {
    if (run) counterexample = replay_(*run);
    return counterexample.has_value();
  }

  bool prove_by_sat(const char* name, const char* claim, Lit violation) {
    return journal_
        .record(name, claim, [&] { return decide(graph_, violation, deadline_.share(0.2)); })
        .never();
  }

  bool prove_equivalence() {
    const UnitConfig& unit = pair_.unit;
    bool proved = true;
    if (unit.backpressure) {
      proved &= prove_by_sat("stalls", "a stall holds every register and does nothing else",
                             stall_violation(pair_));
    }
    const Induction step = make_induction(pair_);
    if (!unit.is_combinational()) {
      proved &= prove_by_sat("reset", "a reset empties both pipelines, from any state",
                             step.start_violation);
      proved &= prove_by_sat("control", "results come in the same cycles", step.control_violation);
    }
    if (unit.accumulates() || step.idle_violation != kFalse) {
      proved &=
          prove_by_sat("idle", "a cycle with no beat leaves the same sum", step.idle_violation);
    }
    if (std::ssize(step.beats) < 1 << unit.format_bits()) {
      proved &= prove_by_sat("spare codes", "a format_i past the last mode gives the same result",
                             step.spare_violation);
    }
    const Lit so_far =
        any(graph_, {step.control_violation, step.idle_violation, step.spare_violation});
    if (!proved && search_step(step, so_far, kTrue)) return false;
    const std::string cell = journal_.part.empty() ? "" : journal_.part + ", ";
    for (std::size_t code = 0; code < step.beats.size() && !counterexample; ++code) {
      if (unit.has_modes()) journal_.part = cell + step.beats[code].unit.name();
      proved &= prove_beat(step, step.beats[code]);
    }
    return proved;
  }

  bool prove_beat(const Induction& step, const BeatCase& beat) {
    const StagedResult staged = prove_stages(graph_, beat, deadline_, journal_);
    if (staged.proved) return true;
    if (search_step(step, beat.violation, staged.suspect)) return false;
    const Decision whole = journal_.record(
        "datapath", "taken whole, it gives the same result",
        [&] { return decide(graph_, beat.violation, deadline_.share(1.0 / step.beats.size())); });
    if (whole.answer == Answer::Sometimes) confirm(run_of_witness(pair_, step, whole.witness));
    return whole.never();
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
  Replay replay_;
  const Deadline& deadline_;
  Journal& journal_;
};

// The tuned style comes first in each pair.
ProofReport prove_styles(const UnitConfig& unit, const std::array<const Rtl*, 2>& styles,
                         const Deadline& deadline) {
  Journal journal(unit.name());
  bool proved = true;
  try {
    std::array<YosysDesign, 2> designs;
    parallel_for(designs.size(), 0, [&](std::size_t i) {
      designs.at(i) = read_design(unit, *styles.at(i), deadline);
    });
    std::vector<CellKind> kinds{{{designs[0].at(styles[0]->top), designs[1].at(styles[1]->top)}}};
    if (unit.is_tile()) {
      journal.record("cells", "each cell is wired like one that the next steps take", [&] {
        kinds = kinds_of_cells(unit, designs, kinds.front().tops);
        return Decision{Answer::Never,
                        fmt::format("structure, {} of {} taken", kinds.size(), unit.tile.cells())};
      });
    }
    for (const CellKind& kind : kinds) {
      const int row = kind.first / unit.tile.columns, column = kind.first % unit.tile.columns;
      journal.part = kinds.size() > 1 ? fmt::format("cell {},{}", row, column) : "";
      const Replay in_cell = [&](const Frames& inputs) {
        auto found = replay(unit, *styles[0], *styles[1], inputs_of_tile(unit, kind.first, inputs));
        if (found || !unit.is_tile()) return found;
        // A difference in a cell's own handshake takes longer to reach the tile's ports.
        constexpr std::uint64_t kBeats = 32;
        return replay(unit, *styles[0], *styles[1], make_stimulus(unit, kBeats, 1).inputs);
      };
      UnitProver prover(unit.cell(), in_cell, deadline, journal);
      proved &= prover.run(designs, kind.tops);
      if (prover.counterexample)
        return {ProofStatus::Refuted, journal.steps, prover.counterexample};
    }
  } catch (const Undecided& cause) {
    journal.steps.push_back({"unit", "the two styles are equivalent", false, cause.what()});
    proved = false;
  }
  return {proved ? ProofStatus::Proved : ProofStatus::Unknown, journal.steps, {}};
}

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
  return proof::prove_styles(unit, {is_tuned ? &design : &other, is_tuned ? &other : &design},
                             proof::Deadline(timeout_seconds));
}

}  // namespace bdr
