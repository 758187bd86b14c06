;; What linked code needs of the bfc whose memory it shares. Names in capitals are defined by
;; linked.c: the offsets of the machine's fields, and the scan kernel's place in bfc's table.
(import "bfc" "memory" (memory 0))
(import "bfc" "table" (table 0 funcref))
(type $scan (func (param i32 i32 i64 i32) (result i32)))
(global $machine (mut i32) (i32.const 0))

(func $field (param $offset i32) (result i32)
  (i32.add (global.get $machine) (local.get $offset)))

(func $scan (param $from i32) (param $stride i32) (param $value i64) (param $limit i32) (result i32)
  (call_indirect (type $scan) (local.get $from) (local.get $stride) (local.get $value)
    (local.get $limit) (global.get $SCAN_KERNEL)))

(global $why (mut i32) (i32.const 0))

;; Returns what a part that has stopped returns.
(func $stop (param $p i32) (param $fuel i32) (param $n i64) (param $why i32) (param $node i32)
    (param $next i32) (result i32 i32)
  (i32.store (call $field (global.get $POINTER)) (i32.add (local.get $p) (global.get $BIAS)))
  (i64.store (call $field (global.get $FUEL)) (i64.extend_i32_s (local.get $fuel)))
  (i64.store (call $field (global.get $COUNT)) (local.get $n))
  (i32.store (call $field (global.get $NODE)) (local.get $node))
  (i32.store (call $field (global.get $NEXT)) (local.get $next))
  (global.set $why (local.get $why))
  (i32.const 0)
  (global.get $STOPPED))

;; An Interpreter.
(func $run (export "run") (param $address i32) (result i32) (local $p i32) (local $fuel i32)
  (global.set $machine (local.get $address))
  (call $part_0 (i32.sub (i32.load (call $field (global.get $POINTER))) (global.get $BIAS))
    (i32.load (call $field (global.get $FUEL))) (i32.load (call $field (global.get $NEXT))))
  (local.set $fuel)
  (local.set $p)
  (if (i32.ne (local.get $fuel) (global.get $STOPPED))
    (then
      (call $stop (local.get $p) (local.get $fuel) (i64.const 0) (global.get $STOP_END)
        (i32.const 0) (i32.const 0))
      (drop)
      (drop)))
  (global.get $why))
