// usage: differential SEED CASES [SECONDS [coverage | tiers | long | cliffs]]
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "differential.h"

int main(int argc, char **argv) {
  if (argc < 3) {
    fputs("usage: differential SEED CASES [SECONDS [coverage | tiers | long | cliffs]]\n", stderr);
    return 2;
  }
  const char *mode = argc > 4 ? argv[4] : "";
  Campaign campaign = {.seed = strtoull(argv[1], NULL, 10),
                       .cases = strtoull(argv[2], NULL, 10),
                       .seconds = argc > 3 ? strtod(argv[3], NULL) : 0,
                       .coverage = strcmp(mode, "coverage") == 0 ? coverage_new() : NULL,
                       .search = strcmp(mode, "tiers") == 0    ? TIER_CHANGES
                                 : strcmp(mode, "long") == 0   ? LONG_CASES
                                 : strcmp(mode, "cliffs") == 0 ? CLIFFS
                                                               : ALL_VARIANTS};
  bool agreed = run_campaign(&campaign);
  if (campaign.coverage) coverage_report(campaign.coverage, stdout);
  printf("%" PRIu64 " cases agreed; %" PRIu64 " more ran too long to count\n", campaign.agreed,
         campaign.too_long);
  free(campaign.coverage);
  return !agreed;
}
