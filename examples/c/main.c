// The C interface: quantize a beat into port values, and run it through the golden model.
#include <stdio.h>
#include <string.h>

#include "bdr/sim/capi/bdr.h"

int main(void) {
  const float values[32] = {5.0F, 0.5F};  // MXFP4 rounds 5 to 4.
  uint32_t elem[4];
  uint32_t scale[1];
  uint32_t acc = 0;

  BdrUnit* unit = bdr_unit_create("mxfp4 -r 32");
  const int failed = unit == NULL ||
                     bdr_quantize_beat(unit, 'a', values, 0, elem, NULL, scale) != 0 ||
                     bdr_dot_beat(unit, elem, NULL, scale, 0, elem, NULL, scale, 0, &acc) != 0;
  if (failed) {
    fprintf(stderr, "%s\n", bdr_last_error());
  } else {
    float sum = 0;
    memcpy(&sum, &acc, sizeof sum);
    printf("a_elem_i has %d bits\ndot product %g\n", bdr_port_width(unit, "a_elem_i"), sum);
  }
  bdr_unit_destroy(unit);
  return failed;
}
