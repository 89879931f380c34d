//! What the command assumes of files, signals, threads and memory. Each test passes with and without root's rights.

use std::fs::{self, File, Permissions};
use std::io::{self, BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, geteuid, kill_process};

use crate::stopping::LONG_WALK;
use crate::support::{Folder, ON_A_PATH, Run, library};

const NOBODY: u32 = 65534;
const SOLVE: [&str; 4] = ["solve", "c.toml", "--domain", "integer-lattice"];
const SOLUTION: &str = "variable,vertex\nx,3\ny,7\n";

fn folder() -> Folder {
    Folder::new().with("c.toml", ON_A_PATH)
}

fn solve_to(output: &str) -> Vec<&str> {
    [&SOLVE[..], &["-o", output]].concat()
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

fn has_draft(folder: &Folder) -> bool {
    let mut entries = fs::read_dir(folder.path("")).unwrap();
    entries.any(|entry| entry.unwrap().file_name().to_string_lossy().starts_with(".lconvex"))
}

/// The command, in a shell that has run `setup`.
fn after(setup: &str, folder: &Folder, arguments: &[&str]) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{setup} && exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_lconvex")]);
    command.args(arguments).current_dir(folder.path(""));
    command
}

fn run(command: &mut Command) -> Run {
    command.output().unwrap().into()
}

/// Gives the folder a `bin/lconvex`, and returns a way to run it without root's rights.
fn install(folder: &Folder) -> impl Fn(&[&str]) -> Run {
    // Copied by another process: a file that a forked test still holds open for writing cannot be run.
    let copy = "umask 022 && chmod 755 . && mkdir -p bin lib/lconvex && cp \"$0\" bin && chmod 755 bin/*";
    run(Command::new("sh").args(["-c", copy, env!("CARGO_BIN_EXE_lconvex")]).current_dir(folder.path("")))
        .exits(0);
    set_mode(folder, "c.toml", 0o644);
    |arguments| {
        let mut command = Command::new(folder.path("bin/lconvex"));
        if geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        run(command.args(arguments).current_dir(folder.path("")).env_remove("LCONVEX_PLUGIN_PATH"))
    }
}

#[test]
fn an_output_keeps_all_but_its_content() {
    let names = ["plain.csv", "linked.csv", "tagged.csv", "foreign.csv"];
    let folder = names.iter().fold(folder(), |folder, name| folder.with(name, "old\n".repeat(99)));
    set_mode(&folder, "plain.csv", 0o640);
    fs::hard_link(folder.path("linked.csv"), folder.path("twin")).unwrap();
    // Each as far as the file system and the user's rights allow.
    let _ = xattr::set(folder.path("tagged.csv"), "user.origin", b"survey");
    let _ = chown(folder.path("foreign.csv"), Some(NOBODY), Some(NOBODY));
    for name in names {
        let traits = || {
            let found = fs::metadata(folder.path(name)).unwrap();
            let tag = xattr::get(folder.path(name), "user.origin").ok();
            (found.uid(), found.gid(), found.mode(), found.nlink(), tag)
        };
        let before = traits();
        folder.run(&solve_to(name)).exits(0);
        assert_eq!((traits(), folder.text(name)), (before, SOLUTION.into()), "{name}");
    }
    assert!(folder.text("twin") == SOLUTION && !has_draft(&folder));
}

#[test]
fn the_right_to_write_is_the_files_and_not_its_folders() {
    let folder = folder().with("open.csv", "old").with("shut.csv", "old");
    let run = install(&folder);
    set_mode(&folder, "open.csv", 0o666);
    // Writable, but only by a group that does not include whoever runs the command.
    set_mode(&folder, "shut.csv", 0o464);
    set_mode(&folder, "", 0o555);
    run(&solve_to("open.csv")).exits(0);
    run(&solve_to("new.csv")).exits(2).mentions(&["new.csv: cannot be written"]);
    set_mode(&folder, "", 0o777);
    run(&solve_to("shut.csv")).exits(2).mentions(&["shut.csv: cannot be written"]);
    assert_eq!([folder.text("open.csv"), folder.text("shut.csv")], [SOLUTION, "old"]);
}

#[test]
fn a_dangling_link_stays_a_link() {
    let folder = folder();
    for (link, target) in
        [("r.csv", "next"), ("next", "end"), ("lost.csv", "no/end"), ("loop.csv", "loop.csv")]
    {
        symlink(target, folder.path(link)).unwrap();
    }
    folder.run(&solve_to("r.csv")).exits(0);
    assert!(folder.path("r.csv").is_symlink() && folder.text("end") == SOLUTION);
    folder.run(&solve_to("lost.csv")).exits(2).mentions(&["there is no folder"]);
    folder.run(&solve_to("loop.csv")).exits(2).mentions(&["loop.csv: cannot be written"]);
    folder.run(&solve_to("new.csv/")).exits(2).mentions(&["it names a folder"]);
}

#[test]
fn a_hard_link_to_an_input_is_refused() {
    let folder = folder().with("links.csv", "u,v\nx,y\n");
    fs::hard_link(folder.path("links.csv"), folder.path("r.csv")).unwrap();
    let arguments = [solve_to("r.csv"), vec!["--set", "problem.links=links.csv"]].concat();
    folder.run(&arguments).exits(2).mentions(&["reads this file"]);
}

#[test]
fn a_link_to_standard_output_adds_to_the_log() {
    for appends in [true, false] {
        let folder = folder().with("log", "earlier\n");
        symlink("/dev/stdout", folder.path("r.csv")).unwrap();
        let log = File::options().write(true).append(appends).truncate(!appends).open(folder.path("log"));
        run(folder.command(&solve_to("r.csv")).stdout(log.unwrap())).exits(0);
        let expected = format!("{}{SOLUTION}labeling: optimal", if appends { "earlier\n" } else { "" });
        assert!(folder.text("log").starts_with(&expected), "{}", folder.text("log"));
    }
}

#[test]
fn a_link_to_standard_input_is_refused() {
    let folder = folder().with("input", "old");
    symlink("/dev/stdin", folder.path("r.csv")).unwrap();
    let input = File::open(folder.path("input")).unwrap();
    run(folder.command(&solve_to("r.csv")).stdin(input)).exits(2).mentions(&["open only for reading"]);
}

#[test]
fn an_output_that_finds_no_room_leaves_the_old_file() {
    let folder = folder().with("renamed.csv", "old").with("linked.csv", "old");
    fs::hard_link(folder.path("linked.csv"), folder.path("twin")).unwrap();
    for name in ["renamed.csv", "linked.csv"] {
        run(&mut after("ulimit -f 0", &folder, &solve_to(name))).exits(1).mentions(&["cannot be written"]);
        assert!(folder.text(name) == "old" && !has_draft(&folder));
    }
}

#[test]
fn libraries_beside_the_binary_count_only_if_others_cannot_change_them() {
    let (folder, file) = (folder(), format!("lib/lconvex/mine.{}", std::env::consts::DLL_EXTENSION));
    let run = install(&folder);
    fs::copy(library("faulty_domain"), folder.path(&file)).unwrap();
    set_mode(&folder, &file, 0o755);
    let is_skipped = |reason: &str| {
        let list = run(&["plugins", "list"]).exits(0).mentions(&["skipped", "lib/lconvex", reason]);
        assert!(!list.stdout.contains("faulty-domain"), "{list:?}");
        run(&SOLVE).exits(0).mentions(&["warning: skipped", reason]);
    };
    for name in ["lib", "lib/lconvex", &file] {
        for mode in [0o757, 0o775] {
            set_mode(&folder, name, mode);
            is_skipped("can write to");
        }
        set_mode(&folder, name, 0o755);
        if geteuid().is_root() {
            chown(folder.path(name), Some(NOBODY), None).unwrap();
            is_skipped("belongs to user 65534");
            chown(folder.path(name), Some(0), None).unwrap();
        }
    }
    set_mode(&folder, "lib/lconvex", 0o000);
    is_skipped("denied");
    set_mode(&folder, "lib/lconvex", 0o755);
    run(&["plugins", "list"]).exits(0).mentions(&["faulty-domain"]);
}

/// Starts a verbose solve, and returns once it has logged a line with this word.
fn start(command: &mut Command, word: &str) -> Child {
    let mut child = command.arg("-v").stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap());
    assert!((&mut log).lines().any(|line| line.unwrap().contains(word)));
    thread::spawn(move || io::copy(&mut log, &mut io::sink()));
    child
}

fn press_ctrl_c(child: &Child) {
    kill_process(Pid::from_child(child), Signal::INT).unwrap();
}

/// A test run in the background ignores Ctrl-C, and its children inherit that.
fn hears_ctrl_c() -> bool {
    !Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap().success()
}

/// Asks for stacks that no system grants.
const NO_THREADS: (&str, &str) = ("RUST_MIN_STACK", "1000000000000000000");

#[test]
fn ctrl_c_keeps_the_best_point_and_writes_it() {
    for environment in [None, Some(NO_THREADS)].into_iter().filter(|_| hears_ctrl_c()) {
        let folder = Folder::new().with("c.toml", LONG_WALK);
        let mut child = start(folder.command(&solve_to("r.csv")).envs(environment), "iteration");
        press_ctrl_c(&child);
        assert_eq!(child.wait().unwrap().code(), Some(4));
        assert!(folder.text("r.csv").starts_with("variable,vertex\nx,"));
    }
}

#[test]
fn an_ignored_ctrl_c_stays_ignored() {
    // The log of this walk overfills its pipe, so the signal finds it unfinished.
    let folder = Folder::new().with("c.toml", LONG_WALK.replace("1000000000", "10000"));
    let mut command = after("trap '' INT", &folder, &["solve", "c.toml", "-v"]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap());
    assert!((&mut log).lines().any(|line| line.unwrap().starts_with("iteration")));
    press_ctrl_c(&child);
    io::copy(&mut log, &mut io::sink()).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_second_ctrl_c_kills_by_the_signal() {
    if !hears_ctrl_c() {
        return;
    }
    // Nobody reads the pipe, so the first press cannot end the command.
    let folder = Folder::new().with("c.toml", LONG_WALK);
    let mut child = start(&mut after("mkfifo r.json", &folder, &solve_to("r.json")), "iteration");
    while child.try_wait().unwrap().is_none() {
        press_ctrl_c(&child);
        thread::sleep(Duration::from_millis(20));
    }
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
    assert!(!has_draft(&folder));
}

/// An image that is large enough for several threads.
fn image(side: usize) -> Folder {
    let pixels = (0..side * side).map(|pixel| (pixel / 7 % 3) as u8);
    let file = Vec::from_iter(format!("P5 {side} {side} 255\n").bytes().chain(pixels));
    Folder::new()
        .with("c.toml", "problem = { kind = 'image-restoration', image = 'in.pgm' }")
        .with("in.pgm", file)
}

#[test]
fn without_threads_only_the_time_limit_is_refused() {
    let folder = image(128);
    folder.run_with(&[NO_THREADS], &["solve", "c.toml", "--set", "solver.threads=4"]).exits(0);
    let limited = folder.run_with(&[NO_THREADS], &["solve", "c.toml", "--set", "solver.time_limit=9"]);
    limited.exits(1).mentions(&["the time limit needs a thread"]);
}

#[cfg(target_os = "linux")]
#[test]
fn what_will_not_fit_in_memory_is_refused_with_the_figure() {
    let (small, large) = (image(128), image(2048));
    for limit in ["ulimit -v", "ulimit -d"] {
        let under = |folder, arguments| run(&mut after(&format!("{limit} 150000"), folder, arguments));
        under(&small, &["solve", "c.toml", "--set", "solver.threads=200"]).exits(0);
        under(&large, &["solve", "c.toml"]).exits(2).mentions(&["solving this problem needs about", limit]);
        under(&large, &["check", "c.toml"]).exits(2).mentions(&["checking this problem needs about", limit]);
    }
    let folder = Folder::new().with("c.toml", "problem = { kind = 'multiway-cut', edges = 'e.csv' }");
    let folder = folder.with("e.csv", "u,v\n".repeat(1 << 22));
    let refusal = run(&mut after("ulimit -v 200000", &folder, &["solve", "c.toml"]));
    refusal.exits(2).mentions(&["e.csv: reading the input needs about"]);
}

#[cfg(target_os = "linux")]
#[test]
fn no_address_limit_fails_where_a_smaller_one_passes() {
    let folder = image(128);
    for megabytes in (260..340).step_by(4) {
        run(&mut after(&format!("ulimit -v {}", megabytes << 10), &folder, &["solve", "c.toml"])).exits(0);
    }
}
