// Runs a search for as long as asked.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "differential.h"

// In the order of Search.
static const char *const SEARCHES[] = {"all", "tiers", "steps", "long", "long-steps", "cliffs"};

int main(int argc, char **argv) {
  if (argc < 3) {
    fputs(
        "usage: differential SEED CASES [SECONDS "
        "[coverage | tiers | steps | long | long-steps | cliffs]]\n",
        stderr);
    return 2;
  }
  const char *mode = argc > 4 ? argv[4] : "";
  Campaign campaign = {.seed = strtoull(argv[1], NULL, 10),
                       .cases = strtoull(argv[2], NULL, 10),
                       .seconds = argc > 3 ? strtod(argv[3], NULL) : 0,
                       .coverage = strcmp(mode, "coverage") == 0 ? coverage_new() : NULL};
  for (Search search = 0; search < COUNT_OF(SEARCHES); search++) {
    if (strcmp(mode, SEARCHES[search]) == 0) campaign.search = search;
  }
  bool agreed = run_campaign(&campaign);
  if (campaign.coverage) coverage_report(campaign.coverage, stdout);
  printf("%" PRIu64 " cases agreed; %" PRIu64 " more ran too long to count\n", campaign.agreed,
         campaign.too_long);
  free(campaign.coverage);
  return !agreed;
}
