// Runs the three Verilog tools on a folder with a files.f.
#pragma once

#include <string>
#include <vector>

#include "bdr/rtl_gen/generate.h"
#include "support/support.h"

namespace bdr::test {

using Overrides = std::vector<std::pair<std::string, int>>;

/// Runs `bdr gen ARGUMENTS -o folder --name dut`. The arguments are split at spaces.
ProcessResult gen_into(const fs::path& folder, const std::string& arguments);

/// The files of rtl/, with a files.f.
void copy_rtl_folder(const fs::path& folder);

ProcessResult run_in(const fs::path& folder, const std::vector<std::string>& arguments);
ProcessResult lint_verilator(const fs::path& folder, const std::string& top, const Overrides& = {});
ProcessResult lint_icarus(const fs::path& folder, const std::string& top, const Overrides& = {});
/// Elaborates, and then runs `commands`.
ProcessResult run_yosys(const fs::path& folder, const std::string& top, const std::string& commands,
                        const Overrides& = {});

/// All three accept the design without a word, and it has no latch.
void expect_clean(const fs::path& folder, const std::string& top, const Overrides& = {});

}  // namespace bdr::test
