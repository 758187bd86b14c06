// usage: differential SEED CASES [SECONDS [coverage]]
#include <inttypes.h>
#include <stdlib.h>

#include "differential.h"

int main(int argc, char **argv) {
  if (argc < 3) {
    fputs("usage: differential SEED CASES [SECONDS [coverage]]\n", stderr);
    return 2;
  }
  Campaign campaign = {.seed = strtoull(argv[1], NULL, 10),
                       .cases = strtoull(argv[2], NULL, 10),
                       .seconds = argc > 3 ? strtod(argv[3], NULL) : 0,
                       .coverage = argc > 4 ? coverage_new() : NULL};
  bool agreed = run_campaign(&campaign);
  if (campaign.coverage) coverage_report(campaign.coverage, stdout);
  printf("%" PRIu64 " cases agreed; %" PRIu64 " more ran too long to count\n", campaign.agreed,
         campaign.too_long);
  free(campaign.coverage);
  return !agreed;
}
