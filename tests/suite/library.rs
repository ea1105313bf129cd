//! What the embedded library owes to the world outside one program.

use crate::support::{Scratch, on_both_processors, qemu};

fn exit_gives_back_unread_input(processor: &str) {
    let source =
        "#include <stdio.h>\nint main(void) { char line[9]; return !fgets(line, 9, stdin); }";
    let scratch = Scratch::with(&[("a.c", source), ("input", "first\nsecond\n")]);
    let run = qemu(processor);
    let script = format!("kempe --target {processor} a.c -o a; {{ {run} ./a; cat; }} < input");
    assert_eq!(scratch.quietly(&script), "second\n");
}

fn objects_with_the_short_struct_tm_still_link(processor: &str) {
    let source = r#"
        struct tm { int sec, min, hour, mday, mon, year, wday, yday, isdst; };
        struct tm *gmtime_r(const long *, struct tm *), *localtime_r(const long *, struct tm *);
        long mktime(struct tm *);
        unsigned long strftime(char *, unsigned long, const char *, const struct tm *);
        int printf(const char *, ...);
        int main(void) {
            struct { int before; struct tm date; long after[2]; } it = {.after = {-1, -1}};
            long time = 86400;
            char text[32];
            gmtime_r(&time, localtime_r(&time, &it.date));
            it.date.mday += 31;
            time = mktime(&it.date);
            strftime(text, sizeof text, "%F %z %Z", &it.date);
            printf("%s %ld %ld", text, time, it.after[0] & it.after[1]);
        }"#;
    let script = format!("kempe --target {processor} a.c -o a; {} ./a", qemu(processor));
    assert_eq!(
        Scratch::with(&[("a.c", source)]).quietly(&script),
        "1970-02-02 +0000 UTC 2764800 -1"
    );
}

on_both_processors!(exit_gives_back_unread_input, objects_with_the_short_struct_tm_still_link);

/// The interpreter has a heap of its own, so this is no test program.
#[test]
fn memory_freed_in_small_pieces_serves_larger_requests() {
    let source = "#include <stdlib.h>
        enum { COUNT = 4000, SMALL = 400, LARGE = 20000 };
        void *pieces[COUNT];
        int main(void) {
            for (int i = 0; i < COUNT; i++) pieces[i] = malloc(SMALL);
            size_t probe = (size_t)pieces[COUNT / 2];
            for (int i = 0; i < COUNT; i++) free(pieces[i]);
            for (int i = 0; i < 1000; i++)
                if (probe - (size_t)malloc(LARGE) < 2 * LARGE) return 0;
            return 1;
        }";
    Scratch::with(&[("a.c", source)]).quietly("kempe run --target riscv64 a.c");
}
