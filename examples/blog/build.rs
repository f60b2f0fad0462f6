//! A release build takes in these folders, so it has to notice a new file in them.

fn main() {
    let is_release = std::env::var("PROFILE").is_ok_and(|profile| profile == "release");
    let folders = "assets config fixtures mail messages src themes views web".split(' ');
    for path in folders.filter(|folder| is_release && std::path::Path::new(folder).exists()) {
        println!("cargo::rerun-if-changed={path}");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
