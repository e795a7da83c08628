// The two-state simulator.
#include "bdr/sim/pins.h"
#include "bdr/tb/simulators/bench.h"

namespace bdr::bench {
namespace {

class VerilatorSimulator : public Simulator {
 public:
  VerilatorSimulator(fs::path program, int output_words, double hang_seconds)
      : program_(std::move(program)), output_words_(output_words), hang_seconds_(hang_seconds) {}

  [[nodiscard]] Recording run(const Frames& inputs, const RunOptions& options) const override {
    const TempDir work;
    write_file(work.path() / kInputFile, inputs.bytes());
    std::vector<std::string> command = plusargs(options);
    command.insert(command.begin(), program_.string());
    run_bench(command, work.path(), inputs.size(), output_words_ * sizeof(std::uint32_t),
              hang_seconds_);
    deliver_trace(work.path(), options);
    return {read_frames(work.path() / kOutputFile, output_words_), {}, {}};
  }

 private:
  fs::path program_;
  int output_words_;
  double hang_seconds_;
};

}  // namespace

std::unique_ptr<Simulator> build_verilator(const UnitConfig& unit, const Design& design,
                                           const SimulatorOptions& options) {
  const VerilatorTarget target =
      options.trace ? VerilatorTarget::TracingProgram : VerilatorTarget::Program;
  return std::make_unique<VerilatorSimulator>(verilate(unit, design, target, options.jobs),
                                              PinLayout(unit).output_words(), options.hang_seconds);
}

}  // namespace bdr::bench
