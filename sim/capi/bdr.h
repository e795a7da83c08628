// The golden model for C, and for anything that calls C. Link with bdr::c, or with -lbdr_c.
//
// A function that returns int gives 0 on success. After a failure, bdr_last_error() says why.
// A port's value is an array of 32-bit words, lowest word first, as in DPI-C and Verilator.
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// A dot-product unit's configuration. It never changes, so threads may share it.
typedef struct BdrUnit BdrUnit;  // NOLINT(modernize-use-using)

/// The library's version, such as "0.1.0".
const char* bdr_version(void);

/// The message of this thread's last failure. It lasts until the next one.
const char* bdr_last_error(void);

/// Takes a format and unit options as `bdr gen` does, such as "mx6 --b mx9 -r 32 -f 20".
/// Returns NULL on failure.
BdrUnit* bdr_unit_create(const char* arguments);
void bdr_unit_destroy(BdrUnit* unit);

/// A new unit: the lone one of one format that each cell of `unit` is at this `format_i`. Beats of
/// a tile or of several formats, and a matmul in one of them, are computed on it. NULL on failure.
BdrUnit* bdr_unit_cell(const BdrUnit* unit, int format);

/// The bits of a port, such as "a_elem_i", or 0 if the unit has none of that name.
int bdr_port_width(const BdrUnit* unit, const char* port);

/// One beat: `*acc`, the bits of an FP32, becomes round(acc + s). A dot product starts from 0.
/// With `--result int32`, `*acc` is two's complement.
/// A field that the format lacks may be NULL, and bits past a port's width are ignored.
int bdr_dot_beat(const BdrUnit* unit, const uint32_t* a_elem, const uint32_t* a_micro,
                 const uint32_t* a_scale, int a_mode, const uint32_t* b_elem,
                 const uint32_t* b_micro, const uint32_t* b_scale, int b_mode, uint32_t* acc);

/// Quantizes r values, with no software scale, into the ports of `operand`, which is 'a' or 'b'.
/// For `fp8`, `mode` picks E4M3 (0) or E5M2 (1). A field that the format lacks may be NULL.
int bdr_quantize_beat(const BdrUnit* unit, char operand, const float* values, int mode,
                      uint32_t* elem, uint32_t* micro, uint32_t* scale);

/// What `bdr quantize` writes for a row-major matrix. `output` may be `input`.
int bdr_quantize(const char* format, const float* input, size_t rows, size_t columns,
                 float* output);

/// What `bdr matmul` writes: c [m,n] is a [m,k] times b [n,k] transposed, all row-major.
int bdr_matmul(const BdrUnit* unit, const float* a, const float* b, size_t m, size_t n, size_t k,
               float* c);

/// Any dot unit, cycle by cycle at its pins. One thread may use it at a time.
typedef struct BdrModel BdrModel;  // NOLINT(modernize-use-using)

/// Starts as after a reset, with `rst_ni` and `out_ready_i` high and the other inputs zero. The
/// unit may be destroyed first. Returns NULL on failure.
BdrModel* bdr_model_create(const BdrUnit* unit);
void bdr_model_destroy(BdrModel* model);

/// Sets an input other than the clock, until it is set again. `words` has `count` words, which must
/// cover the port. Bits past its width are ignored.
int bdr_model_set(BdrModel* model, const char* port, const uint32_t* words, int count);

/// Fills the low words with an output, given the inputs as they are now. Data counts only while
/// `out_valid_o` is high.
int bdr_model_get(const BdrModel* model, const char* port, uint32_t* words, int count);

/// A rising edge of `clk_i`.
int bdr_model_clock(BdrModel* model);

#ifdef __cplusplus
}
#endif
