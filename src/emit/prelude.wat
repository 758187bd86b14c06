;; The runtime of a module that stands alone under WASI: the tape, input and output, and the limits.
;; Names in capitals are defined by wasm.c. Cells go by addresses (i32) or by their numbers (i64).
(import "wasi_snapshot_preview1" "fd_read" (func $fd_read (param i32 i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "fd_write" (func $fd_write (param i32 i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "fd_fdstat_get" (func $fd_fdstat_get (param i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "clock_time_get" (func $clock (param i32 i64 i32) (result i32)))
(import "wasi_snapshot_preview1" "poll_oneoff" (func $poll (param i32 i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
(global $machine i32 (i32.const 0))

;; ---- Output and stopping ----

(global $EAGAIN i32 (i32.const 6))
(global $EINTR i32 (i32.const 27))
(global $ENOSPC i32 (i32.const 51))
(global $EPIPE i32 (i32.const 64))
(global $out_size (mut i32) (i32.const 0))
(global $out_fd (mut i32) (i32.const 1))
(global $written (mut i64) (i64.const 0))
(global $by_line (mut i32) (i32.const 0))
(global $start_time (mut i64) (i64.const 0))
(global $flush_time (mut i64) (i64.const 0))

(global $MONOTONIC i32 (i32.const 1))
(global $PROCESS_CPU i32 (i32.const 2))
(global $clockless_time (mut i64) (i64.const 0))

;; A host need not have a clock. A limit that depends on it is then refused. Otherwise each look
;; counts as a millisecond, so that output is still flushed now and then.
(func $now (param $which i32) (result i64)
  (if (i32.eqz (call $clock (local.get $which) (i64.const 1000) (global.get $SCRATCH)))
    (then (return (i64.load (global.get $SCRATCH)))))
  (if (i32.and (i64.eqz (global.get $clockless_time))
        (i32.or (i32.eq (local.get $which) (global.get $PROCESS_CPU))
                (i64.ne (global.get $TIMEOUT) (i64.const -1))))
    (then
      (global.set $clockless_time (i64.const 1))
      (call $fail (i32.const 2) (global.get $NO_CLOCK))))
  (global.set $clockless_time (i64.add (global.get $clockless_time) (i64.const 1000000)))
  (global.get $clockless_time))

(func $is_overdue (result i32)
  (i64.ge_u (i64.sub (call $now (global.get $MONOTONIC)) (global.get $start_time)) (global.get $TIMEOUT)))

;; A terminal is a character device without the rights to seek and to tell, which /dev/null has.
(func $is_terminal (param $fd i32) (result i32)
  (if (call $fd_fdstat_get (local.get $fd) (global.get $SCRATCH)) (then (return (i32.const 0))))
  (i32.and (i32.eq (i32.load8_u (global.get $SCRATCH)) (i32.const 2))
           (i32.eqz (i32.and (i32.load offset=8 (global.get $SCRATCH)) (i32.const 36)))))

;; Returns whether a call that failed so is worth another try, and then waits a millisecond.
(func $may_retry (param $error i32) (result i32)
  (if (i32.and (i32.ne (local.get $error) (global.get $EAGAIN))
               (i32.ne (local.get $error) (global.get $EINTR)))
    (then (return (i32.const 0))))
  (memory.fill (global.get $SCRATCH) (i32.const 0) (i32.const 48))
  (i32.store offset=16 (global.get $SCRATCH) (i32.const 1))
  (i64.store offset=24 (global.get $SCRATCH) (i64.const 1000000))
  (drop (call $poll (global.get $SCRATCH) (i32.add (global.get $SCRATCH) (i32.const 48))
    (i32.const 1) (i32.add (global.get $SCRATCH) (i32.const 80))))
  (i32.const 1))

;; A call puts the size that it has moved in place of the one asked for.
(func $describe_buffer (param $address i32) (param $size i32) (result i32 i32 i32)
  (i32.store (global.get $SCRATCH) (local.get $address))
  (i32.store offset=4 (global.get $SCRATCH) (local.get $size))
  (global.get $SCRATCH)
  (i32.const 1)
  (i32.add (global.get $SCRATCH) (i32.const 4)))

(func $flush (local $done i32) (local $error i32)
  (block $whole
    (loop $more
      (br_if $whole (i32.eq (local.get $done) (global.get $out_size)))
      (local.set $error
        (call $fd_write (global.get $out_fd)
          (call $describe_buffer (i32.add (global.get $OUT) (local.get $done))
            (i32.sub (global.get $out_size) (local.get $done)))))
      (if (i32.eqz (local.get $error))
        (then
          (local.set $done (i32.add (local.get $done) (i32.load offset=4 (global.get $SCRATCH))))
          (br $more)))
      (br_if $more (i32.and (call $may_retry (local.get $error)) (i32.eqz (call $is_overdue))))
      (if (i32.eq (local.get $error) (global.get $EPIPE)) (then (call $exit (i32.const 0))))
      (if (i32.eq (global.get $out_fd) (i32.const 2)) (then (call $exit (i32.const 2))))
      (global.set $out_size (i32.const 0))
      (call $mind_the_limits)
      (call $fail (i32.const 2)
        (select (global.get $DISK_IS_FULL) (global.get $CANNOT_WRITE)
          (i32.eq (local.get $error) (global.get $ENOSPC))))))
  (global.set $out_size (i32.const 0)))

(func $put (param $byte i32)
  (i32.store8 (i32.add (global.get $OUT) (global.get $out_size)) (local.get $byte))
  (global.set $out_size (i32.add (global.get $out_size) (i32.const 1)))
  (if (i32.eq (global.get $out_size) (global.get $BUFFER_SIZE)) (then (call $flush))))

(func $switch_to (param $fd i32)
  (call $flush)
  (global.set $out_fd (local.get $fd)))

(func $put_text (param $text i32)
  (loop $each
    (if (i32.load8_u (local.get $text))
      (then
        (call $put (i32.load8_u (local.get $text)))
        (local.set $text (i32.add (local.get $text) (i32.const 1)))
        (br $each)))))

(func $put_number (param $number i64)
  (if (i64.ge_u (local.get $number) (i64.const 10))
    (then (call $put_number (i64.div_u (local.get $number) (i64.const 10)))))
  (call $put (i32.add (i32.const 48) (i32.wrap_i64 (i64.rem_u (local.get $number) (i64.const 10))))))

(func $put_signed (param $number i64)
  (if (i64.lt_s (local.get $number) (i64.const 0))
    (then
      (call $put (i32.const 45))
      (local.set $number (i64.sub (i64.const 0) (local.get $number)))))
  (call $put_number (local.get $number)))

;; Returns the hexadecimal number at an address.
(func $hex (param $at i32) (result i64) (local $value i64) (local $byte i32)
  (loop $each
    (if (i32.ge_u (local.tee $byte (i32.load8_u (local.get $at))) (i32.const 48))
      (then
        (local.set $value (i64.add (i64.shl (local.get $value) (i64.const 4))
          (i64.extend_i32_u (i32.rem_u (i32.sub (local.get $byte) (i32.const 48)) (i32.const 39)))))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br $each))))
  (local.get $value))

;; Returns a line and a column.
(func $find_place (param $position i32) (result i32 i32)
    (local $at i32) (local $byte i32) (local $line i32) (local $column i32)
  (local.set $line (local.tee $column (i32.const 1)))
  (loop $each
    (if (i32.lt_u (local.get $at) (local.get $position))
      (then
        (local.set $byte (call $command (local.get $at)))
        (local.set $line (i32.add (local.get $line) (i32.eq (local.get $byte) (i32.const 10))))
        (local.set $column (select (i32.const 1)
          (i32.add (local.get $column) (i32.ne (local.get $byte) (i32.const 95)))
          (i32.eq (local.get $byte) (i32.const 10))))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br $each))))
  (local.set $at (global.get $PLACES))
  (loop $each
    (if (i32.and (i32.ne (i32.load8_u (local.get $at)) (i32.const 0))
                 (i32.le_u (i32.wrap_i64 (call $hex (local.get $at))) (local.get $position)))
      (then
        (local.set $line (i32.wrap_i64 (call $hex (i32.add (local.get $at) (i32.const 9)))))
        (local.set $column (i32.wrap_i64 (call $hex (i32.add (local.get $at) (i32.const 18)))))
        (local.set $at (i32.add (local.get $at) (i32.const 27)))
        (br $each))))
  (local.get $line)
  (local.get $column))

;; With this for a line, the column is a position in the source.
(global $IN_SOURCE i32 (i32.const -1))

(func $complain (param $line i32) (param $column i32) (param $message i32)
  (if (i32.eq (local.get $line) (global.get $IN_SOURCE))
    (then
      (call $find_place (local.get $column))
      (local.set $column)
      (local.set $line)))
  (call $switch_to (i32.const 2))
  (call $put_text (global.get $NAME))
  (if (local.get $line)
    (then
      (call $put (i32.const 58))
      (call $put_number (i64.extend_i32_u (local.get $line)))
      (call $put (i32.const 58))
      (call $put_number (i64.extend_i32_u (local.get $column)))))
  (call $put_text (local.get $message))
  (call $switch_to (i32.const 1)))

(func $fail (param $status i32) (param $message i32)
  (call $complain (i32.const 0) (i32.const 0) (local.get $message))
  (call $exit (local.get $status)))

(func $fail_at (param $line i32) (param $column i32) (param $message i32)
  (call $complain (local.get $line) (local.get $column) (local.get $message))
  (call $exit (i32.const 3)))

(func $mind_the_limits
  (if (call $is_overdue) (then (call $fail (i32.const 4) (global.get $OUT_OF_TIME))))
  (if (i64.ne (global.get $CPU_TIME) (i64.const -1))
    (then
      (if (i64.ge_u (call $now (global.get $PROCESS_CPU)) (global.get $CPU_TIME))
        (then (call $fail (i32.const 4) (global.get $OUT_OF_CPU_TIME)))))))

(func $mind_the_clock
  (if (i64.lt_u (i64.sub (call $now (global.get $MONOTONIC)) (global.get $flush_time)) (i64.const 20000000))
    (then (return)))
  (global.set $flush_time (call $now (global.get $MONOTONIC)))
  (call $flush)
  (call $mind_the_limits))

(func $output (param $byte i32)
  (if (i64.eq (global.get $written) (global.get $MAX_OUTPUT))
    (then (call $fail (i32.const 4) (global.get $TOO_MUCH_OUTPUT))))
  (global.set $written (i64.add (global.get $written) (i64.const 1)))
  (call $put (local.get $byte))
  (if (i32.and (global.get $by_line)
               (i32.eq (i32.and (local.get $byte) (i32.const 255)) (i32.const 10)))
    (then (call $flush))))

(func $output_digits (param $number i64)
  (if (i64.ge_u (local.get $number) (i64.const 10))
    (then (call $output_digits (i64.div_u (local.get $number) (i64.const 10)))))
  (call $output
    (i32.add (i32.const 48) (i32.wrap_i64 (i64.rem_u (local.get $number) (i64.const 10))))))

(func $output_cell (param $p i32)
  (if (global.get $HAS_NUMBERS) (then (call $output_digits (call $load (local.get $p)))))
  (call $output (select (i32.const 10) (i32.load8_u (local.get $p)) (global.get $HAS_NUMBERS))))

;; ---- The tape ----

;; The memory from $HEAP on holds the cells from $first up to $end. $low up to $high are committed.
(global $first (mut i64) (i64.const 0))
(global $end (mut i64) (i64.const 0))
(global $low (mut i64) (i64.const 0))
(global $high (mut i64) (i64.const 0))

(func $in_bytes (param $cells i64) (result i32)
  (i32.shl (i32.wrap_i64 (local.get $cells)) (global.get $WIDTH)))

(func $address_of (param $index i64) (result i32)
  (i32.add (global.get $HEAP) (call $in_bytes (i64.sub (local.get $index) (global.get $first)))))

(func $index_of (param $p i32) (result i64)
  (i64.add (global.get $first)
    (i64.extend_i32_s (i32.shr_s (i32.sub (local.get $p) (global.get $HEAP)) (global.get $WIDTH)))))

(func $load (param $p i32) (result i64)
  (i64.and (i64.load (local.get $p)) (global.get $MASK)))

(func $store (param $p i32) (param $value i64)
  (i64.store (local.get $p)
    (i64.xor (i64.load (local.get $p))
      (i64.and (i64.xor (i64.load (local.get $p)) (local.get $value)) (global.get $MASK)))))

(func $is_on_tape (param $index i64) (result i32)
  (i32.and (i64.ge_s (local.get $index) (global.get $LEFT_EDGE))
           (i64.lt_s (local.get $index) (global.get $RIGHT_EDGE))))

(func $least (param $a i64) (param $b i64) (result i64)
  (select (local.get $a) (local.get $b) (i64.lt_s (local.get $a) (local.get $b))))

(func $most (param $a i64) (param $b i64) (result i64)
  (select (local.get $a) (local.get $b) (i64.gt_s (local.get $a) (local.get $b))))

(func $hold (param $from i64) (param $to i64) (local $extra i64) (local $pages i64) (local $gap i32)
  (local.set $extra (i64.div_u (i64.sub (local.get $to) (local.get $from)) (i64.const 4)))
  (local.set $from (select (i64.sub (local.get $from) (local.get $extra)) (global.get $first)
    (i64.lt_s (local.get $from) (global.get $first))))
  (local.set $to (select (i64.add (local.get $to) (local.get $extra)) (global.get $end)
    (i64.gt_s (local.get $to) (global.get $end))))
  (local.set $pages (i64.add (i64.const 2) (i64.shr_u
    (i64.add (i64.extend_i32_u (global.get $HEAP))
      (i64.shl (i64.sub (local.get $to) (local.get $from)) (i64.extend_i32_u (global.get $WIDTH))))
    (i64.const 16))))
  (if (i64.gt_u (local.get $pages) (i64.const 32767))
    (then (call $fail (i32.const 4) (global.get $OUT_OF_MEMORY))))
  (if (i32.gt_u (i32.wrap_i64 (local.get $pages)) (memory.size))
    (then
      (if (i32.eq (memory.grow (i32.sub (i32.wrap_i64 (local.get $pages)) (memory.size)))
                  (i32.const -1))
        (then (call $fail (i32.const 4) (global.get $OUT_OF_MEMORY))))))
  (if (local.tee $gap (call $in_bytes (i64.sub (global.get $first) (local.get $from))))
    (then
      (memory.copy (i32.add (global.get $HEAP) (local.get $gap)) (global.get $HEAP)
        (call $in_bytes (i64.sub (global.get $end) (global.get $first))))
      (memory.fill (global.get $HEAP) (i32.const 0) (local.get $gap))))
  (global.set $first (local.get $from))
  (global.set $end (local.get $to)))

;; Returns whether the cells $from to $to are committed now. The tape may have moved.
(func $commit (param $from i64) (param $to i64) (result i32)
  (if (i32.and (i64.ge_s (local.get $from) (global.get $low))
               (i64.lt_s (local.get $to) (global.get $high)))
    (then (return (i32.const 1))))
  (if (i32.eqz (i32.and (call $is_on_tape (local.get $from)) (call $is_on_tape (local.get $to))))
    (then (return (i32.const 0))))
  (local.set $from (call $least (local.get $from) (global.get $low)))
  (local.set $to (call $most (i64.add (local.get $to) (i64.const 1)) (global.get $high)))
  (if (i64.gt_u (i64.sub (local.get $to) (local.get $from)) (global.get $MAX_CELLS))
    (then (return (i32.const 0))))
  (call $hold (i64.sub (local.get $from) (global.get $SLACK))
              (i64.add (local.get $to) (global.get $SLACK)))
  (global.set $low (local.get $from))
  (global.set $high (local.get $to))
  (i32.store (global.get $LOW) (call $address_of (local.get $from)))
  (i32.store (global.get $HIGH) (call $address_of (local.get $to)))
  (i32.const 1))

;; Returns the cell's address.
(func $touch (param $index i64) (param $offset i32) (result i32)
  (if (i32.eqz (call $commit (local.get $index) (local.get $index)))
    (then
      (if (call $is_on_tape (local.get $index))
        (then (call $fail (i32.const 4) (global.get $TAPE_TOO_LONG))))
      (call $fail_at (global.get $IN_SOURCE) (local.get $offset) (global.get $OFF_THE_TAPE))))
  (call $address_of (local.get $index)))

(func $refuel (param $p i32) (result i32)
  (call $mind_the_clock)
  (if (i64.eqz (global.get $LEFT_EDGE)) (then (return (local.get $p))))
  (call $touch (call $index_of (local.get $p)) (i32.const 0)))

(func $scan (param $p i32) (param $stride i32) (param $value i64) (param $limit i32) (result i32)
    (local $step i32)
  (local.set $step (select (local.get $stride) (i32.sub (i32.const 0) (local.get $stride))
    (i32.gt_s (local.get $stride) (i32.const 0))))
  (loop $each
    (if (i32.and (i32.ge_s (local.get $limit) (i32.const 0))
          (i64.ne (i64.and (i64.load (local.get $p)) (global.get $MASK)) (local.get $value)))
      (then
        (local.set $p (i32.add (local.get $p) (local.get $stride)))
        (local.set $limit (i32.sub (local.get $limit) (local.get $step)))
        (br $each))))
  (local.get $p))

(func $dump (param $at i64) (local $index i64)
  (local.set $index (call $most (i64.sub (local.get $at) (i64.const 8)) (global.get $LEFT_EDGE)))
  (call $switch_to (i32.const 2))
  (call $put_text (global.get $POINTER))
  (call $put_signed (local.get $at))
  (call $put_text (global.get $CELLS_FROM))
  (call $put_signed (local.get $index))
  (call $put (i32.const 58))
  (loop $each
    (if (i32.and (i64.le_s (local.get $index) (i64.add (local.get $at) (i64.const 8)))
                 (call $is_on_tape (local.get $index)))
      (then
        (call $put (i32.const 32))
        (if (i64.eq (local.get $index) (local.get $at)) (then (call $put (i32.const 91))))
        (if (i32.and (i64.ge_s (local.get $index) (global.get $first))
                     (i64.lt_s (local.get $index) (global.get $end)))
          (then (call $put_number (call $load (call $address_of (local.get $index)))))
          (else (call $put_number (i64.const 0))))
        (if (i64.eq (local.get $index) (local.get $at)) (then (call $put (i32.const 93))))
        (local.set $index (i64.add (local.get $index) (i64.const 1)))
        (br $each))))
  (call $put (i32.const 10))
  (call $switch_to (i32.const 1)))

;; ---- Input ----

(global $in (mut i32) (i32.const 0))
(global $in_end (mut i32) (i32.const 0))
(global $ended (mut i32) (i32.const 0))
(global $is_typed (mut i32) (i32.const 0))
(global $reads_at_end (mut i64) (i64.const 0))

;; Returns the next byte without taking it, or -1 at the end.
(func $peek (result i32) (local $error i32)
  (loop $more
    (if (i32.ne (global.get $in) (global.get $in_end))
      (then (return (i32.load8_u (global.get $in)))))
    (if (global.get $ended) (then (return (i32.const -1))))
    (call $flush)
    (call $mind_the_limits)
    (local.set $error (call $fd_read (i32.const 0)
      (call $describe_buffer (global.get $IN) (global.get $BUFFER_SIZE))))
    (br_if $more (call $may_retry (local.get $error)))
    (if (local.get $error) (then (call $fail (i32.const 2) (global.get $CANNOT_READ))))
    (global.set $in (global.get $IN))
    (global.set $in_end (i32.add (global.get $IN) (i32.load offset=4 (global.get $SCRATCH))))
    (global.set $ended (i32.eq (global.get $in) (global.get $in_end)))
    (br $more))
  (unreachable))

(func $is_space (param $byte i32) (result i32)
  (i32.or (i32.eq (local.get $byte) (i32.const 32))
          (i32.lt_u (i32.sub (local.get $byte) (i32.const 9)) (i32.const 5))))

;; + and - are 43 and 45.
(func $input_number (param $line i32) (param $column i32) (result i64)
    (local $is_negative i32) (local $has_sign i32) (local $length i32) (local $is_too_large i32)
    (local $digit i64) (local $value i64)
  (local.set $is_negative (i32.eq (call $peek) (i32.const 45)))
  (local.set $has_sign (i32.or (local.get $is_negative) (i32.eq (call $peek) (i32.const 43))))
  (global.set $in (i32.add (global.get $in) (local.tee $length (local.get $has_sign))))
  (loop $each
    (local.set $digit (i64.extend_i32_u (i32.sub (call $peek) (i32.const 48))))
    (if (i32.and (i64.lt_u (local.get $digit) (i64.const 10))
                 (i32.lt_u (local.get $length) (i32.const 100)))
      (then
        (local.set $is_too_large (i32.or (local.get $is_too_large) (i64.gt_u (local.get $value)
          (i64.div_u (i64.sub (global.get $MASK) (local.get $digit)) (i64.const 10)))))
        (local.set $value (i64.add (i64.mul (local.get $value) (i64.const 10)) (local.get $digit)))
        (local.set $length (i32.add (local.get $length) (i32.const 1)))
        (global.set $in (i32.add (global.get $in) (i32.const 1)))
        (br $each))))
  (if (i32.or (i32.eq (local.get $length) (local.get $has_sign))
        (i32.eqz (i32.or (call $is_space (call $peek)) (i32.lt_s (call $peek) (i32.const 0)))))
    (then (call $fail_at (local.get $line) (local.get $column) (global.get $NOT_A_NUMBER))))
  (if (i32.and (global.get $CHECKS_OVERFLOW) (i32.or (local.get $is_too_large)
        (i32.and (local.get $is_negative) (i64.ne (local.get $value) (i64.const 0)))))
    (then (call $fail_at (local.get $line) (local.get $column) (global.get $NUMBER_TOO_LARGE))))
  (select (i64.sub (i64.const 0) (local.get $value)) (local.get $value) (local.get $is_negative)))

(func $input (param $p i32) (param $line i32) (param $column i32) (local $byte i32)
  (loop $again
    (if (i32.ge_s (local.tee $byte (call $peek)) (i32.const 0))
      (then
        (if (i32.gt_u (global.get $HAS_NUMBERS) (call $is_space (local.get $byte)))
          (then (return (call $store (local.get $p)
            (call $input_number (local.get $line) (local.get $column))))))
        (global.set $in (i32.add (global.get $in) (i32.const 1)))
        (br_if $again (global.get $HAS_NUMBERS))
        (if (i32.and (global.get $STRIP_CR) (i32.eq (local.get $byte) (i32.const 13)))
          (then (br_if $again (i32.eq (call $peek) (i32.const 10)))))
        (return (call $store (local.get $p) (i64.extend_i32_u (local.get $byte)))))))
  (if (global.get $EOF_FAILS)
    (then (call $fail_at (local.get $line) (local.get $column) (global.get $READ_AT_END))))
  ;; On a terminal, Ctrl-D ends the input for one read only.
  (global.set $ended (i32.eqz (global.get $is_typed)))
  (global.set $reads_at_end (i64.add (global.get $reads_at_end) (i64.const 1)))
  (if (i64.eq (global.get $reads_at_end) (i64.const 1000))
    (then (call $complain (i32.const 0) (i32.const 0) (global.get $KEEPS_READING))))
  (if (global.get $EOF_STORES) (then (call $store (local.get $p) (global.get $EOF_VALUE)))))

;; ---- Near an edge of the tape, or with checks: one command at a time ----

(func $command (param $offset i32) (result i32)
  (i32.load8_u (i32.add (global.get $SOURCE) (local.get $offset))))

;; `{` and `}` differ from `[` and `]` in one bit.
(func $is_opener (param $byte i32) (result i32)
  (i32.eq (i32.or (local.get $byte) (i32.const 32)) (i32.const 123)))

(func $find_partner (param $at i32) (param $direction i32) (result i32) (local $depth i32)
  (loop $each
    (local.set $depth (i32.sub
      (i32.add (local.get $depth) (call $is_opener (call $command (local.get $at))))
      (call $is_opener (i32.sub (call $command (local.get $at)) (i32.const 2)))))
    (if (local.get $depth)
      (then
        (local.set $at (i32.add (local.get $at) (local.get $direction)))
        (br $each))))
  (local.get $at))

(func $step (param $index i64) (result i64)
  (if (global.get $WRAPS)
    (then (return (i64.rem_u
      (i64.add (i64.rem_s (local.get $index) (global.get $RIGHT_EDGE)) (global.get $RIGHT_EDGE))
      (global.get $RIGHT_EDGE)))))
  (select (call $most (local.get $index) (i64.const 0)) (local.get $index) (global.get $CLAMPS)))

;; A count follows a `*`, which is 42.
(func $count (param $at i32) (result i64)
  (if (i32.ne (call $command (i32.add (local.get $at) (i32.const 1))) (i32.const 42))
    (then (return (i64.const 1))))
  (call $hex (i32.add (global.get $SOURCE) (i32.add (local.get $at) (i32.const 2)))))

(func $add (param $p i32) (param $sign i32) (param $at i32)
  (if (i32.and (global.get $CHECKS_OVERFLOW) (i64.gt_u (call $count (local.get $at))
        (i64.xor (call $load (local.get $p))
          (select (global.get $MASK) (i64.const 0) (i32.gt_s (local.get $sign) (i32.const 0))))))
    (then (call $fail_at (global.get $IN_SOURCE) (local.get $at) (global.get $OVERFLOW))))
  (call $store (local.get $p) (i64.add (call $load (local.get $p))
    (i64.mul (call $count (local.get $at)) (i64.extend_i32_s (local.get $sign))))))

;; Does a command that touches a cell, and returns the offset of the last command that it has dealt
;; with. + , - . are 43 to 46.
(func $run_command (param $byte i32) (param $p i32) (param $at i32) (result i32)
  (if (i32.or (i32.eq (local.get $byte) (i32.const 43)) (i32.eq (local.get $byte) (i32.const 45)))
    (then (call $add (local.get $p) (i32.sub (i32.const 44) (local.get $byte)) (local.get $at))))
  (if (i32.eq (local.get $byte) (i32.const 46)) (then (call $output_cell (local.get $p))))
  (if (i32.eq (local.get $byte) (i32.const 44))
    (then (call $input (local.get $p) (global.get $IN_SOURCE) (local.get $at))))
  (if (i32.and (call $is_opener (local.get $byte)) (i64.eqz (call $load (local.get $p))))
    (then (return (call $find_partner (local.get $at) (i32.const 1)))))
  (if (i32.and (i32.eq (local.get $byte) (i32.const 93))
               (i64.ne (call $load (local.get $p)) (i64.const 0)))
    (then
      (call $mind_the_clock)
      (return (call $find_partner (local.get $at) (i32.const -1)))))
  (local.get $at))

;; Returns the cell that the pointer ends on.
(func $run_exactly (param $index i64) (param $at i32) (param $end i32) (result i64)
    (local $byte i32)
  (loop $each
    (local.set $byte (call $command (local.get $at)))
    (if (i32.lt_u (local.get $at) (local.get $end))
      (then
        ;; < and > are 60 and 62, and # and ~ are 35 and 126.
        (if (i32.eq (i32.or (local.get $byte) (i32.const 2)) (i32.const 62))
          (then (local.set $index (call $step (i64.add (local.get $index)
            (i64.mul (call $count (local.get $at))
              (i64.extend_i32_s (i32.sub (local.get $byte) (i32.const 61)))))))))
        (if (i32.or (i32.eq (local.get $byte) (i32.const 35))
                    (i32.eq (local.get $byte) (i32.const 126)))
          (then (call $dump (local.get $index))))
        (if (i32.or (i32.lt_u (i32.sub (local.get $byte) (i32.const 43)) (i32.const 4))
              (i32.or (call $is_opener (local.get $byte)) (i32.eq (local.get $byte) (i32.const 93))))
          (then (local.set $at (call $run_command (local.get $byte)
            (call $touch (local.get $index) (local.get $at)) (local.get $at)))))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br $each))))
  (local.get $index))

(global $ran_exactly (mut i32) (i32.const 0))

;; Commits the range of a guard, or else runs its region. Returns where the pointer then is.
(func $check_region (param $p i32) (param $from i64) (param $to i64) (param $at i32) (param $end i32)
    (result i32) (local $index i64) (local $byte i32)
  (local.set $index (call $index_of (local.get $p)))
  (global.set $ran_exactly (i32.eqz (call $commit (i64.add (local.get $index) (local.get $from))
                                                 (i64.add (local.get $index) (local.get $to)))))
  (if (i32.eqz (global.get $ran_exactly)) (then (return (call $address_of (local.get $index)))))
  (local.set $index (call $run_exactly (local.get $index) (local.get $at) (local.get $end)))
  (if (i32.eqz (local.tee $byte (call $command (local.get $end))))
    (then (return (local.get $p))))
  ;; The code that follows counts on a bracket's cell being there, and on a growing tape on any.
  (if (i32.or (i64.ne (global.get $LEFT_EDGE) (i64.const 0))
        (i32.or (call $is_opener (local.get $byte)) (i32.eq (local.get $byte) (i32.const 93))))
    (then (return (call $touch (local.get $index) (local.get $end)))))
  (if (i64.ne (call $index_of (call $address_of (local.get $index))) (local.get $index))
    (then (call $fail (i32.const 4) (global.get $OUT_OF_MEMORY))))
  (call $address_of (local.get $index)))

(func $start (export "_start")
  (global.set $start_time (call $now (global.get $MONOTONIC)))
  (if (i64.ne (global.get $CPU_TIME) (i64.const -1))
    (then
      (global.set $clockless_time (i64.const 0))
      (drop (call $now (global.get $PROCESS_CPU)))))
  (global.set $by_line (call $is_terminal (i32.const 1)))
  (global.set $is_typed (i32.and (call $is_terminal (i32.const 0)) (i32.eqz (global.get $HAS_OWN_INPUT))))
  (global.set $ended (global.get $HAS_OWN_INPUT))
  (global.set $in (global.get $OWN_INPUT))
  (global.set $in_end (i32.add (global.get $OWN_INPUT) (global.get $OWN_INPUT_SIZE)))
  (drop (call $touch (i64.const 0) (i32.const 0)))
  (if (global.get $CHECKS_OVERFLOW)
    (then (drop (call $run_exactly (i64.const 0) (i32.const 0) (global.get $SOURCE_SIZE)))))
  (call $part_0 (i32.sub (call $address_of (i64.const 0)) (global.get $BIAS))
    (global.get $SLICE) (i32.const 0))
  (drop)
  (drop)
  (call $flush))
