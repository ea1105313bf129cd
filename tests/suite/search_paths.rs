//! How files are found and named, by flags and by the environment.

use crate::support::Scratch;

#[test]
fn a_folder_is_searched_once_in_any_spelling() {
    let scratch = Scratch::with(&[
        ("a.c", "#include \"h.h\"\n"),
        ("one/h.h", "one\n#include_next <h.h>\n"),
        ("two/h.h", "two\n#include_next <h.h>\n"),
        ("end/h.h", "end\n"),
    ]);
    scratch.quietly("ln -s one link");
    for flags in [
        "-I one -I ./one/ -I link -I $PWD/one -I two",
        "-I one -I two -isystem link",
        "-iquote one -iquote link -I two",
        "-iquote one -I link -I two",
        "-iquote one -isystem two -isystem link -idirafter ./two",
        "--sysroot . -I=/one -I absent -isystem =/two",
    ] {
        let [ours, theirs] = ["kempe", "gcc"]
            .map(|cc| scratch.quietly(&format!("{cc} {flags} -idirafter end -E -P a.c")));
        assert_eq!(ours, theirs, "{flags}");
    }
}

#[test]
fn the_search_list_is_shown_in_gccs_words() {
    let scratch = Scratch::with(&[("a.c", ""), ("one/h.h", ""), ("two/h.h", ""), ("end/h.h", "")]);
    let [ours, theirs] = ["kempe", "gcc"].map(|cc| {
        scratch.quietly(&format!(
            "{cc} -E -v -isystem end -Itwo -Iabsent -iquote one a.c 2>&1 |
            sed -n '/^#include \"/,/^End/p' | grep -v /gcc/"
        ))
    });
    assert_eq!(ours, theirs);
    assert!(ours.contains(" two\n end\n"), "{ours}");
}

#[test]
fn the_environment_adds_folders() {
    let scratch = Scratch::with(&[
        ("a.c", "#include <h.h>\n"),
        ("h.h", "here\n"),
        ("flag/h.h", "flag\n#include_next <h.h>\n"),
        ("user/h.h", "user\n#include_next <h.h>\n"),
        ("system/h.h", "system\n#include_next <h.h>\n"),
        ("main.c", "int seven(void); int main(void) { return seven() != 7; }"),
        ("seven.c", "int seven(void) { return 7; }"),
    ]);
    let script = "CPATH=absent:user C_INCLUDE_PATH=system: kempe -E -P -Iflag a.c | xargs";
    assert_eq!(scratch.quietly(script), "flag user system here\n");
    scratch.fails("CPATH= kempe -E a.c", &["cannot find"]);
    scratch.quietly(
        "kempe -c seven.c; ar rc user/libseven.a seven.o; export LIBRARY_PATH=user TMPDIR=absent
        kempe run main.c -lseven; kempe run --target x86_64 main.c -lseven
        kempe run --target x86_64 --interpret main.c seven.c",
    );
}

#[test]
fn the_environment_asks_for_make_rules() {
    let source = "#include \"h.h\"\n#include <stdio.h>\n";
    let scratch = Scratch::with(&[("a.c", source), ("b.c", source), ("h.h", "")]);
    scratch.quietly(
        "export DEPENDENCIES_OUTPUT=rules; kempe -c a.c b.c; kempe -c -MMD a.c; kempe -r a.o -o c.o
        DEPENDENCIES_OUTPUT='rules all' kempe -c a.c",
    );
    let rules = scratch.text("rules").replace(" \\\n", "");
    assert_eq!(rules, "a.o: a.c h.h\nb.o: b.c h.h\nall: a.c h.h\n");
    scratch.quietly("SUNPRO_DEPENDENCIES=sun kempe -c a.c");
    assert!(scratch.text("sun").starts_with("a.o: h.h \\\n /usr/include/stdio.h"));
}

#[test]
fn prefix_maps_rename_files_in_macros() {
    let scratch = Scratch::with(&[
        ("old/a.c", "__FILE__\n#include \"h.h\"\n"),
        ("old/h.h", "__FILE__ __BASE_FILE__ __FILE_NAME__\n"),
    ]);
    let names = |flags| scratch.quietly(&format!("kempe {flags} -E -P old/a.c | xargs"));
    assert_eq!(names("-ffile-prefix-map=old=new"), "new/a.c new/h.h new/a.c h.h\n");
    assert_eq!(names("-fmacro-prefix-map=old/= -fmacro-prefix-map=old/h=x"), "a.c x.h a.c h.h\n");
    assert_eq!(names("-fdebug-prefix-map=old=new"), "old/a.c old/h.h old/a.c h.h\n");
}

#[test]
fn names_need_not_be_utf8() {
    let source = "#include <stdio.h>\n#include \"h.h\"\nint main(void) { printf(__FILE__); }";
    let scratch = Scratch::with(&[("src/a.c", source), ("src/h.h", "")]);
    scratch.quietly(
        r#"dir=$(printf 'caf\351'); mv src $dir
        kempe -g -MMD $dir/a.c -o $dir/a; test $($dir/a) = $dir/a.c; grep -q $dir/h.h $dir/a.d
        test $(kempe run -ffile-prefix-map=$dir=x $dir/a.c) = x/a.c"#,
    );
}

#[test]
fn the_timestamp_is_that_of_the_file() {
    let scratch = Scratch::with(&[("a.c", "__TIMESTAMP__")]);
    let script = "unset SOURCE_DATE_EPOCH; touch -d @86400 a.c; kempe -E -P a.c";
    assert_eq!(scratch.quietly(script), "\"Fri Jan  2 00:00:00 1970\"\n");
}
