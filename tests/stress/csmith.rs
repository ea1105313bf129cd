//! Csmith's random programs print the same checksum when gcc and kempe build them.
//!
//! They depend on nothing that differs between our targets, so one run of gcc serves both. Making a
//! program and gcc's result costs more than checking kempe, so both are kept for the next campaign.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::machines::MACHINES;
use crate::tools::{
    ARCHES, KEMPE, Verdict, execute, for_all_seeds, gcc, keep_failure, lasting_folder, run,
    run_line, seeds,
};

const HEADERS: &str = "-I/usr/include/csmith";

/// The seeds take these in turn. Without volatiles the optimizer has more to do, and few functions
/// keep Csmith fast.
const STYLES: [&str; 4] = [
    "--max-funcs 5",
    "--max-funcs 4 --no-volatiles --inline-function",
    "--max-funcs 6 --no-volatiles --no-pointers --max-expr-complexity 6",
    "--max-funcs 4 --no-volatiles --max-block-depth 4 --max-array-dim 2 --max-block-size 6",
];

/// About one program in ten runs almost forever. The others need a millisecond or so.
const TIME_LIMIT: &str = "#include <sys/time.h>
__attribute__((constructor)) static void limit_time(void) {
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value = {.tv_usec = 30000}}, 0);
}
";

/// Writes `test.c`, and gives gcc's output unless the program runs for too long.
fn prepare(folder: &Path, seed: u64) -> Verdict<Option<String>> {
    let cache = lasting_folder("csmith");
    let [source, result] = ["c", "out"].map(|ending| cache.join(format!("{seed}.{ending}")));
    let command = format!(
        "csmith --seed {seed} --no-argc --concise {}",
        STYLES[seed as usize % STYLES.len()]
    );
    let heading = format!("// {command}\n");
    let known = std::fs::read_to_string(&source).ok().filter(|text| text.starts_with(&heading));
    let output = if let (Some(text), Ok(output)) = (known, std::fs::read_to_string(&result)) {
        std::fs::write(folder.join("test.c"), text).unwrap();
        output
    } else {
        let text = heading + &run(folder, &command.split(' ').collect::<Vec<_>>())?;
        std::fs::write(folder.join("test.c"), &text).unwrap();
        std::fs::write(folder.join("limit.h"), TIME_LIMIT).unwrap();
        run(
            folder,
            &["gcc", "-w", "-pipe", HEADERS, "-include", "limit.h", "test.c", "-o", "gcc"],
        )?;
        let output = run(folder, &["./gcc"]).unwrap_or_default();
        std::fs::write(source, text).and_then(|()| std::fs::write(result, &output)).unwrap();
        output
    };
    Ok(Some(output).filter(|output| !output.is_empty()))
}

/// Now and then Csmith reads padding or the wrong member of a union.
fn is_ambiguous(folder: &Path, expected: &str) -> bool {
    ARCHES.into_iter().any(|arch| {
        run(folder, &[&gcc(arch), "-O2", "-w", "-static", HEADERS, "test.c", "-o", "gcc"]).unwrap();
        execute(folder, arch, "./gcc").as_deref() != Ok(expected)
    })
}

struct Build {
    arch: &'static str,
    flags: &'static [&'static str],
}

impl Build {
    /// Both targets at `-O2`, and one of them in some other way.
    fn all(seed: u64) -> [Build; 3] {
        let others: [&[&str]; 3] = [&["-O0"], &["-O1"], &["-O2", "--registers=5", "-g"]];
        let turn = seed as usize / STYLES.len();
        let other = Build { arch: ARCHES[turn % 2], flags: others[turn % others.len()] };
        [
            Build { arch: ARCHES[0], flags: &["-O2"] },
            Build { arch: ARCHES[1], flags: &["-O2"] },
            other,
        ]
    }

    fn arguments<'a>(&self, more: &[&'a str]) -> Vec<&'a str> {
        let fixed = ["--target", self.arch, "--verify", "--threads=1", "-w", HEADERS, "test.c"];
        [more, self.flags, &fixed].concat()
    }

    fn check(&self, folder: &Path, more: &[&str], expected: &str) -> Verdict {
        run(folder, &self.arguments(&[&[KEMPE, "-o", "test"], more].concat()))?;
        let found = execute(folder, self.arch, "./test")?;
        if found == expected { Ok(()) } else { Err(format!("{found:?} in place of {expected:?}")) }
    }

    fn blame(&self, folder: &Path, expected: &str) -> String {
        let cures = |pass: &&str| self.check(folder, &["--disable", pass], expected).is_ok();
        let passes: Vec<&str> = kempe::pass_names().into_iter().filter(cures).collect();
        let interpreted = run(folder, &self.arguments(&[KEMPE, "run", "--interpret"]));
        let is_ir_right = interpreted.as_deref() == Ok(expected);
        let side = if is_ir_right { "after" } else { "before" };
        format!("The fault lies {side} the final IR. It goes away without any one of {passes:?}.")
    }
}

/// Whether the seed gave a program to compare.
fn check(seed: u64) -> Verdict<bool> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let Some(expected) = prepare(folder, seed)? else { return Ok(false) };
    for build in Build::all(seed) {
        let Err(fault) = build.check(folder, &[], &expected) else { continue };
        if !fault.contains(KEMPE) && is_ambiguous(folder, &expected) {
            return Ok(false);
        }
        let (command, blame) =
            (build.arguments(&["kempe"]).join(" "), build.blame(folder, &expected));
        let report = format!("{command}\n{fault}\n{blame}\n");
        keep_failure(&format!("csmith-{seed}.txt"), &report);
        let source = std::fs::read(folder.join("test.c")).unwrap();
        return Err(format!("{}\n{report}", keep_failure(&format!("csmith-{seed}.c"), source)));
    }
    Ok(true)
}

/// With 32 bits, the type of a constant such as `-1L` can change the result. gcc is then asked again.
fn check_on_a_machine(seed: u64) -> Verdict<bool> {
    let (folder, machine) =
        (tempfile::tempdir().unwrap(), MACHINES[seed as usize % MACHINES.len()]);
    let folder = folder.path();
    let Some(expected) = prepare(folder, seed)? else { return Ok(false) };
    let levels = ["-O2", "-Os", "-O0", "-Os -g -mcmodel=medlow", "-O1", "-O2", "-O2 --registers=5"];
    let kempe = format!("kempe {} -w -o test", machine.kempe_flags());
    let build =
        format!("{kempe} {} --verify --threads=1 {HEADERS} test.c", levels[seed as usize % 7]);
    let execute = || run_line(folder, &format!("timeout 10 {} test", machine.qemu()));
    let by_gcc = |level: &str| {
        run_line(folder, &format!("{} {level} -w {HEADERS} test.c", machine.gcc())).unwrap();
        run_line(folder, &format!("{kempe} test.o")).and_then(|_| execute())
    };
    let fault = match run_line(folder, &build).map(|_| execute()) {
        Ok(found) if found.as_ref() == Ok(&expected) => return Ok(true),
        Ok(found) => match by_gcc("-O0") {
            own if own == found => return Ok(own.is_ok()),
            own if own != by_gcc("-O2") => return Ok(false),
            own => format!("{build}: {found:?} in place of {own:?}"),
        },
        Err(fault) => fault,
    };
    let source = std::fs::read(folder.join("test.c")).unwrap();
    Err(format!("{}\n{fault}", keep_failure(&format!("csmith-{seed}.c"), source)))
}

#[test]
fn programs_agree_with_gcc() {
    compare(8, check);
}

#[test]
fn riscv_machines_agree_with_gcc() {
    compare(6, check_on_a_machine);
}

fn compare(default_count: u64, check: fn(u64) -> Verdict<bool>) {
    let (seeds, compared) = (seeds(default_count), AtomicUsize::new(0));
    for_all_seeds(seeds.clone(), |seed| {
        compared.fetch_add(check(seed)?.into(), Relaxed);
        Ok(())
    });
    let compared = compared.into_inner();
    eprintln!(
        "{compared} programs of the seeds {seeds:?} agree; the rest are endless or ambiguous"
    );
    assert!(compared >= seeds.count() / 2, "too few programs could be compared");
}
