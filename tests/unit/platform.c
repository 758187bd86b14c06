#include "base/cgroup.h"

#include "../support/support.h"

Test(platform, the_tightest_quota_on_the_way_up_counts) {
  sh("mkdir -p proc/self sys/fs/cgroup/a/b; cd sys/fs/cgroup; echo max 100000 >a/b/cpu.max");
  save_text("proc/self/cgroup", "0::/a/b\n");
  cr_expect_eq(quota_in_cores("."), 0);
  save_text("sys/fs/cgroup/a/cpu.max", "350000 100000\n");
  cr_expect_eq(quota_in_cores("."), 3);
  save_text("sys/fs/cgroup/cpu.max", "50000 100000\n");
  cr_expect_eq(quota_in_cores("."), 1);
}

Test(platform, a_quota_of_version_1_counts) {
  sh("mkdir -p proc/self sys/fs/cgroup/cpu; cd sys/fs/cgroup/cpu; echo 200 >cpu.cfs_quota_us; echo "
     "100 >cpu.cfs_period_us");
  save_text("proc/self/cgroup", "3:cpuset:/\n2:cpu,cpuacct:/job\n");
  cr_expect_eq(quota_in_cores("."), 2);
}

Test(platform, headroom_is_the_least_on_the_way_up_and_counts_cached_files_as_free) {
  sh("mkdir -p proc/self sys/fs/cgroup/a/b; cd sys/fs/cgroup/a; echo max >b/memory.max");
  save_text("proc/self/cgroup", "0::/a/b\n");
  cr_expect_eq(memory_headroom("."), UINT64_MAX);
  sh("cd sys/fs/cgroup/a; echo 1000 >memory.max; echo 900 >memory.current; "
     "printf 'anon 800\\ninactive_file 30\\nactive_file 4\\n' >memory.stat");
  cr_expect_eq(memory_headroom("."), 134);
}
