// A plugin for qemu that prints the number of instructions run. Debian ships no header for plugins,
// so the few functions of their interface that it needs are declared here.
#include <stdint.h>
#include <stdio.h>

typedef uint64_t Plugin;
typedef struct Block Block;

void qemu_plugin_register_vcpu_tb_trans_cb(Plugin plugin, void (*callback)(Plugin, Block *));
void qemu_plugin_register_vcpu_tb_exec_cb(Block *block, void (*callback)(unsigned, void *),
                                          int flags, void *context);
void qemu_plugin_register_atexit_cb(Plugin plugin, void (*callback)(Plugin, void *), void *context);
size_t qemu_plugin_tb_n_insns(const Block *block);
int qemu_plugin_install(Plugin plugin, const void *information, int argc, char **argv);

const int qemu_plugin_version = 1;

static unsigned long long count;

static void on_run(unsigned cpu, void *size) {
  (void)cpu;
  count += (uintptr_t)size;
}

static void on_translation(Plugin plugin, Block *block) {
  (void)plugin;
  void *size = (void *)qemu_plugin_tb_n_insns(block);  // NOLINT(performance-no-int-to-ptr)
  qemu_plugin_register_vcpu_tb_exec_cb(block, on_run, 0, size);
}

static void report(Plugin plugin, void *context) {
  (void)plugin, (void)context;
  fprintf(stderr, "%llu\n", count);
}

int qemu_plugin_install(Plugin plugin, const void *information, int argc, char **argv) {
  (void)information, (void)argc, (void)argv;
  qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translation);
  qemu_plugin_register_atexit_cb(plugin, report, NULL);
  return 0;
}
