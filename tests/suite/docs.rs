//! The manual's examples run, and its tables and links match the tree.

use crate::harness::{DIO, dio, root, run};
use std::path::{Path, PathBuf};
use std::process::Command;

fn pages() -> Vec<PathBuf> {
    let docs = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([root().join("README.md")])
        .collect()
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

/// A line `...` stands for any lines.
fn fits(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        (["...", rest @ ..], _) => (0..=actual.len()).any(|skipped| fits(rest, &actual[skipped..])),
        ([first, rest @ ..], [line, lines @ ..]) => first.trim_end() == line.trim_end() && fits(rest, lines),
        _ => expected.is_empty() && actual.is_empty(),
    }
}

/// A `dio` block that begins `# name.dio` is saved under that name. A `console` block is run, and has to print what it shows.
#[cfg(unix)]
#[test]
fn examples_run() {
    let (mut commands, mut faults) = (0, Vec::new());
    for page in pages() {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(root().join("fixtures"), folder.path().join("fixtures")).unwrap();
        for (language, block) in read(&page).split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
        {
            if language == "dio" {
                let name =
                    block.lines().next().and_then(|line| line.strip_prefix("# ")).filter(|name| name.ends_with(".dio"));
                let path = folder.path().join(name.unwrap_or("example.dio"));
                std::fs::write(&path, block).unwrap();
                dioterm::Program::open(path).unwrap();
            }
            for example in format!("\n{block}").split("\n$ ").skip(1).filter(|_| language == "console") {
                let lines: Vec<&str> = example.lines().collect();
                let script =
                    format!("dio() {{ \"$0\" \"$@\"; }}; exec 2>&1; {}", lines[0].replace("scripts/dio", "dio"));
                let output =
                    run(Command::new("bash").args(["-c", &script, DIO]).current_dir(folder.path()), b"").stdout;
                if !fits(&lines[1..], &output.lines().collect::<Vec<_>>())
                    || (output.starts_with("error") && !example.contains("\nerror"))
                {
                    faults.push(format!("{}: {}\n{output}", page.display(), lines[0]));
                }
                commands += 1;
            }
        }
    }
    assert!(commands > 25 && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn links_lead_somewhere() {
    for page in pages() {
        for link in read(&page)
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.contains("://"))
        {
            assert!(page.parent().unwrap().join(link).exists(), "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_architecture_page_lists_the_tree() {
    let page = read("docs/architecture.md");
    let names = root().join("src").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.for_each(|name| assert!(page.contains(&format!("`src/{name}")), "src/{name}"));
    for path in page.split('`').filter(|text| text.starts_with("src/")) {
        assert!(root().join(path).exists(), "{path}");
    }
}

#[test]
fn the_table_of_limits_has_every_limit() {
    let page = read("docs/limits.md");
    let source = read("src/limits.rs");
    let entries: Vec<&str> = source.split_once("\n\n").unwrap().1.split_inclusive(";\n").collect();
    assert_eq!(entries.len() + 3, page.lines().filter(|line| line.starts_with("| ")).count());
    for entry in entries {
        let (label, line) =
            (entry.lines().next().unwrap().trim_matches(['/', ' ', '.']), entry.lines().last().unwrap());
        let value = line.trim_end_matches([';', '}', ' ']).rsplit(['=', '{']).next().unwrap().trim();
        let shown = match value.split_once(" << ") {
            Some(("1", exponent)) => format!("2^{exponent}"),
            Some((mebibytes, _)) => format!("{mebibytes} MiB"),
            None => value.replace('_', ","),
        };
        assert!(page.contains(&format!("{} | {shown} |", &label[1..])), "{line}");
    }
}

#[test]
fn the_picture_is_what_dio_draws() {
    let source = "def squares(n) = count { x <= 4, y <= 4 : x^2 + y^2 = n }";
    let drawn = dio(&["explain", "-e", source, "n=13", "--svg", "-"]).success();
    assert!(drawn.starts_with(&read("docs/method.svg")) && drawn.contains("= 2 solutions"));
}

/// Each part of src/ may import only those above it in the page's table.
#[test]
fn imports_point_one_way() {
    let page = read("docs/architecture.md");
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `src/")?.split(['/', '.', '`']).next());
    let order: Vec<&str> = rows.collect();
    assert!(order.len() > 15, "{order:?}");
    let mut pending = vec![root().join("src")];
    while let Some(path) = pending.pop() {
        let relative = path.strip_prefix(root().join("src")).unwrap().to_string_lossy().into_owned();
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if relative.ends_with(".rs") && !relative.ends_with("tests.rs") && !relative.starts_with("cli") {
            let own = relative.split(['/', '.']).next().unwrap();
            let (text, rank) = (read(&path), |name: &str| order.iter().position(|part| *part == name));
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            for used in
                code.flat_map(|line| line.split("crate::").skip(1)).filter_map(|rest| rest.split([':', ';']).next())
            {
                assert!(rank(used).is_some() && rank(used) <= rank(own), "{relative} imports {used}");
            }
        }
    }
}

#[test]
fn each_time_in_the_readme_names_its_engine_and_no_example_takes_a_fixtures_name() {
    let has_time = |text: &&str| text.contains(" s ") || text.contains(" s.");
    let readme = read("README.md").replace("\n  ", " ");
    let figures: Vec<&str> = readme.lines().filter(has_time).collect();
    assert!(!figures.is_empty());
    figures.iter().for_each(|text| assert!(text.contains("`stream`") && text.contains(".dio)"), "{text}"));
    for text in pages().iter().map(read) {
        for name in text.split("```dio\n# ").skip(1).filter_map(|block| block.lines().next()) {
            let fixture = std::fs::read_to_string(root().join("fixtures").join(name)).unwrap_or_default();
            assert!(!fixture.contains("def prime"), "{name}");
        }
    }
}
