// Lets a page run the config and templates that it shows.

/// A folder with each block of the page whose first line is a comment that names a file.
fn files_of(page: &str) -> yiron::Result<tempfile::TempDir> {
    let guide = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/src");
    let text = std::fs::read_to_string(guide.join(page))?;
    let folder = tempfile::TempDir::new()?;
    for block in text.split("```").skip(1).step_by(2) {
        let mut lines = block.lines();
        if let (Some("toml" | "html"), Some(comment)) = (lines.next(), lines.next())
            && comment.starts_with(['#', '{'])
        {
            let path = folder
                .path()
                .join(comment.trim_matches(['#', '{', '}', ' ']));
            std::fs::create_dir_all(path.parent().unwrap_or(folder.path()))?;
            std::fs::write(path, Vec::from_iter(lines).join("\n"))?;
        }
    }
    Ok(folder)
}
