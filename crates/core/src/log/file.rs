//! The target that writes to a rotating file.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::PathBuf;

use parking_lot::Mutex;
use yiron_macros::Component;

use super::entry::Format;
use super::{Entry, LogTarget};
use crate::config::size::Size;

/// Appends to `log_file`. A full one becomes `.1`, the former `.1` becomes `.2`, and so on.
#[derive(Component)]
#[component(implements(LogTarget))]
pub struct FileTarget {
    #[config(path, default = "@runtime/logs/app.log")]
    log_file: PathBuf,
    /// 0 turns rotation off.
    #[config(default = Size(10 << 20))]
    max_file_size: Size,
    #[config(default = 5)]
    max_log_files: u16,
    #[config(default)]
    format: Format,
    #[state]
    writing: Mutex<()>,
}

impl LogTarget for FileTarget {
    /// Opens the file for each entry, so that it follows a rotation by another process or tool.
    fn write(&self, entry: &Entry) -> io::Result<()> {
        let (line, _guard) = (entry.line(self.format), self.writing.lock());
        match fs::metadata(&self.log_file).map(|file| file.len()) {
            Ok(0) => {}
            Ok(size)
                if self.max_file_size.0 > 0
                    && size + line.len() as u64 > self.max_file_size.0 as u64 =>
            {
                self.rotate()?
            }
            Ok(_) => {}
            Err(_) => self.log_file.parent().map_or(Ok(()), fs::create_dir_all)?,
        }
        let file = OpenOptions::new()
            .create(true)
            .append(true)
            .open(&self.log_file);
        file.and_then(|mut file| file.write_all(line.as_bytes()))
    }
}

impl FileTarget {
    fn rotate(&self) -> io::Result<()> {
        let numbered = |number: u16| match number {
            0 => self.log_file.clone(),
            _ => self.log_file.with_added_extension(number.to_string()),
        };
        if self.max_log_files == 0 {
            return fs::remove_file(&self.log_file);
        }
        for number in (0..self.max_log_files)
            .rev()
            .filter(|number| numbered(*number).exists())
        {
            fs::rename(numbered(number), numbered(number + 1))?;
        }
        Ok(())
    }
}
