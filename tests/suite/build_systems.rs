//! `CC=kempe` under the tools that large builds use.

use std::fs;
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{KEMPE, Scratch};

const MAKEFILE: &str = "CFLAGS = -O2 -g -Wall -MMD -MP\nLDLIBS = -lm\n\
    main: main.o libarea.a\nlibarea.a: area.o\n\t$(AR) rcs $@ $^\n-include *.d\n";

const CMAKE_LISTS: &str = "cmake_minimum_required(VERSION 3.16)
project(area C)
include(CheckIncludeFile)
check_include_file(math.h HAVE_MATH)
check_include_file(absent.h HAVE_ABSENT)
find_library(MATH m)
if(NOT HAVE_MATH OR HAVE_ABSENT OR NOT MATH OR NOT CMAKE_SIZEOF_VOID_P EQUAL 8)
  message(FATAL_ERROR \"a probe went wrong\")
endif()
include(CheckTypeSize)
check_type_size(\"_Complex int\" GAUSSIAN)
if(HAVE_GAUSSIAN)
  message(FATAL_ERROR \"a probe found what is not there\")
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
add_library(area SHARED area.c)
target_link_libraries(area ${MATH})
add_executable(main main.c)
target_link_libraries(main area)
";

const MESON_BUILD: &str = "project('area', 'c', default_options: ['c_std=c17'])
cc = meson.get_compiler('c')
assert(cc.has_function('__builtin_clrsb') and cc.has_type('__int128') and not cc.has_type('_Float16'))
assert(cc.has_argument('-fwrapv') and not cc.has_argument('-mavx2'))
area = shared_library('area', 'area.c', dependencies: cc.find_library('m'))
executable('main', 'main.c', link_with: area)
";

const CONFIGURE_AC: &str = "AC_INIT([area], [1])
AM_INIT_AUTOMAKE([foreign])
LT_INIT([disable-static])
AC_CHECK_TYPE([_Complex int], [AC_MSG_ERROR([a probe found what is not there])])
AC_SEARCH_LIBS([pow], [m])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
";

const MAKEFILE_AM: &str = "lib_LTLIBRARIES = libarea.la\nlibarea_la_SOURCES = area.c\n\
    bin_PROGRAMS = main\nmain_LDADD = libarea.la\n";

fn project() -> Scratch {
    Scratch::with(&[
        ("area.h", "#define SIDES 3\ndouble area(double side);\n"),
        (
            "area.c",
            "#include <math.h>\n#include \"area.h\"\ndouble area(double side) { return pow(side, 2) * SIDES; }\n",
        ),
        (
            "main.c",
            "#include <stdio.h>\n#include \"area.h\"\nint main(void) { printf(\"%g\", area(2)); }\n",
        ),
        ("Makefile", MAKEFILE),
        ("CMakeLists.txt", CMAKE_LISTS),
        ("meson.build", MESON_BUILD),
        ("configure.ac", CONFIGURE_AC),
        ("Makefile.am", MAKEFILE_AM),
    ])
}

/// Changes the header, and makes it newer than whatever has been built.
const EDIT_HEADER: &str = "sleep 1; sed -i s/3/5/ area.h";

#[test]
fn make_rebuilds_after_a_header_changes() {
    let scratch = project();
    assert_eq!(scratch.quietly("make -s -j2 CC=kempe; ./main"), "12");
    assert_eq!(scratch.quietly(&format!("{EDIT_HEADER}; make -s CC=kempe; ./main")), "20");
}

#[test]
fn cmake_probes_and_builds_a_shared_library() {
    let scratch = project();
    let build = "cmake --build build > log; build/main";
    let configure = "CC=kempe cmake -B build -DCMAKE_BUILD_TYPE=RelWithDebInfo > log";
    assert_eq!(scratch.quietly(&format!("{configure}; {build}")), "12");
    assert!(scratch.text("build/CMakeCache.txt").contains(KEMPE));
    assert_eq!(scratch.quietly(&format!("{EDIT_HEADER}; {build}")), "20");
}

#[test]
fn meson_probes_and_builds_a_shared_library() {
    let script = "CC=kempe meson setup build > log; ninja -C build > log; build/main";
    assert_eq!(project().quietly(script), "12");
}

#[test]
fn autoconf_probes_and_libtool_builds_a_shared_library() {
    let script = "autoreconf -i > log 2>&1; ./configure CC=kempe > log; make > log
        test -f .libs/libarea.so; ./main";
    assert_eq!(project().quietly(script), "12");
}

#[test]
fn libraries_and_tools_are_where_kempe_says() {
    let scratch = Scratch::new();
    for kempe in ["kempe", "kempe --target riscv64-linux-gnu"] {
        scratch.quietly(&format!(
            "test -f $({kempe} -print-file-name=libc.so); test -f $({kempe} -print-libgcc-file-name)
            $({kempe} -print-prog-name=ld) --version; {kempe} --print-search-dirs | grep ^libraries:"
        ));
    }
    assert_eq!(scratch.quietly("kempe --target riscv64 -print-file-name=libc.so"), "libc.so\n");
    assert_eq!(scratch.quietly("kempe -print-sysroot --sysroot /opt"), "/opt\n");
    scratch.fails("kempe -print-nothing", &["-print-"]);
}

#[test]
fn the_cc_crate_builds_an_archive() {
    let scratch = project();
    cc::Build::new()
        .compiler(KEMPE)
        .files([scratch.path("area.c"), scratch.path("main.c")])
        .flag_if_supported("-fshort-enums")
        .warnings_into_errors(true)
        .host("x86_64-unknown-linux-gnu")
        .target("x86_64-unknown-linux-gnu")
        .opt_level(3)
        .debug(true)
        .cargo_metadata(false)
        .out_dir(scratch.path("out"))
        .compile("area");
    assert_eq!(scratch.quietly("gcc out/libarea.a -lm; ./a.out"), "12");
}

#[test]
fn ccache_hits_and_notices_a_changed_header() {
    let scratch = project();
    let build = "export CCACHE_DIR=$PWD/cache; rm -f ./*.o; make -s CC='ccache kempe'; ./main";
    let count = |counter: &str| {
        let statistics = scratch.quietly("CCACHE_DIR=$PWD/cache ccache --print-stats");
        let lines = statistics.lines().filter_map(|line| line.split_once('\t'));
        let counts = lines.filter(|(name, _)| name.ends_with(counter));
        counts.map(|(_, count)| count.parse::<u32>().unwrap()).sum::<u32>()
    };
    assert_eq!(scratch.quietly(build), "12");
    assert_eq!(count("_cache_hit"), 0);
    assert_eq!(scratch.quietly(build), "12");
    assert_eq!(count("_cache_hit"), 2);
    assert_eq!(scratch.quietly(&format!("{EDIT_HEADER}; {build}")), "20");
}

/// A `distccd` on loopback that will run nothing but its copy of kempe.
struct Daemon {
    process: Child,
    port: u16,
    home: Scratch,
}

impl Daemon {
    fn start() -> Daemon {
        // Started by root, the daemon becomes a user who may not reach the build folder.
        let home = Scratch::new();
        fs::set_permissions(home.path(""), fs::Permissions::from_mode(0o755)).unwrap();
        home.quietly(&format!(
            "install -m 755 '{KEMPE}' kempe; echo $PWD/kempe > allowed; chmod a+r allowed"
        ));
        let port =
            TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap().port();
        let process = Command::new("distccd")
            .args(["--daemon", "--no-detach", "--no-fork", "--log-stderr", "--verbose"])
            .args(["--listen", "127.0.0.1", "--allow", "127.0.0.1", "--port", &port.to_string()])
            .args(["--lifetime", "300"])
            .env("DISTCC_CMDLIST", home.path("allowed"))
            .stdin(Stdio::null())
            .stderr(fs::File::create(home.path("log")).unwrap())
            .spawn()
            .expect("distccd is installed");
        let daemon = Daemon { process, port, home };
        // Only once the log says so is the port known to be the daemon's.
        let is_listening = |_| {
            std::thread::sleep(Duration::from_millis(100));
            daemon.home.text("log").contains("listening on")
        };
        assert!((0..300).any(is_listening), "{}", daemon.home.text("log"));
        daemon
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

#[test]
fn distcc_compiles_on_a_daemon() {
    let (scratch, daemon) = (project(), Daemon::start());
    let hosts = format!("DISTCC_HOSTS=127.0.0.1:{} DISTCC_FALLBACK=0 DISTCC_DIR=$PWD", daemon.port);
    let built = scratch.sh(&format!("{hosts} make -s CC='distcc kempe'; ./main"));
    let log = daemon.home.text("log");
    assert_eq!(built.stdout, "12", "{built}\n{log}");
    assert!(log.contains("COMPILE_OK"), "{log}");
}
