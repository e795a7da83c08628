// Carries the SystemC bench inside the library. A SystemC kernel elaborates once per process, so
// the bench is a program of its own; this way it needs no installed file and no compiler.
#include "bdr/tb/simulators/bench.h"

asm(".pushsection .rodata\n"
    "bdr_lockstep_begin:\n"
    ".incbin \"" BDR_LOCKSTEP_PROGRAM
    "\"\n"
    "bdr_lockstep_end:\n"
    ".popsection");
extern "C" __attribute__((visibility("hidden"))) const char bdr_lockstep_begin[],
    bdr_lockstep_end[];

namespace bdr::bench {

std::string_view lockstep_program() { return {bdr_lockstep_begin, bdr_lockstep_end}; }

}  // namespace bdr::bench
