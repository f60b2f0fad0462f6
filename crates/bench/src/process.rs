//! The servers, as processes.

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use yiron::{Error, Result};

const LOCO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/loco");

pub struct Server {
    pub name: &'static str,
    pub url: String,
    /// Until it had answered its first request.
    pub start_time: Duration,
    process: Child,
}

pub fn build_loco() -> Result<PathBuf> {
    let target = std::env::current_exe()?
        .ancestors()
        .nth(2)
        .unwrap_or(Path::new("."))
        .join("loco");
    let status = Command::new("cargo")
        .args(["build", "--release", "--locked", "--target-dir"])
        .arg(&target)
        .current_dir(LOCO)
        .status()?;
    status
        .success()
        .then(|| target.join("release/bench-loco"))
        .ok_or_else(|| Error::internal("Loco could not be built"))
}

fn command(executable: &Path, server: &str, database: &str) -> Command {
    let mut command = Command::new(executable);
    command
        .env("BENCH_SERVER", server)
        .env("DATABASE_URL", database);
    command
}

fn yiron_from(executable: &Path, database: &str, runtime: &Path) -> Command {
    let mut command = command(executable, "yiron", database);
    command
        .env("APP_ENV", "prod")
        .env("APP__RUNTIME_PATH", runtime);
    command
}

pub fn yiron(database: &str, runtime: &Path) -> Result<Command> {
    Ok(yiron_from(&std::env::current_exe()?, database, runtime))
}

impl Server {
    /// The one called `cached` has the page cache, and `unbatched` the usual scheduling of threads.
    pub fn yiron(name: &'static str, database: &str, runtime: &Path) -> Result<Self> {
        let setting = match name {
            "cached" => Some(("BENCH_CACHE", "1")),
            "unbatched" => Some(("APP__COMPONENTS__SERVER__BATCH_SCHEDULING", "false")),
            _ => None,
        };
        Self::start(name, yiron(database, runtime)?.arg("serve").envs(setting))
    }

    /// Yiron as another build of this executable has it.
    pub fn baseline(executable: &Path, database: &str, runtime: &Path) -> Result<Self> {
        Self::start(
            "baseline",
            yiron_from(executable, database, runtime).arg("serve"),
        )
    }

    pub fn bare(database: &str) -> Result<Self> {
        Self::start(
            "bare",
            &mut command(&std::env::current_exe()?, "bare", database),
        )
    }

    pub fn loco(executable: &Path, database: &str) -> Result<Self> {
        let mut command = Command::new(executable);
        Self::start(
            "loco",
            command
                .args(["start", "--environment", "production", "--no-banner"])
                .current_dir(LOCO)
                .env("DATABASE_URL", database),
        )
    }

    fn start(name: &'static str, command: &mut Command) -> Result<Self> {
        let (port, start) = (
            TcpListener::bind("127.0.0.1:0")?
                .local_addr()?
                .port()
                .to_string(),
            Instant::now(),
        );
        let process = command
            .env("PORT", &port)
            .env("APP__COMPONENTS__SERVER__PORT", &port)
            .stdout(Stdio::null())
            .spawn()?;
        let mut server = Self {
            name,
            url: format!("http://127.0.0.1:{port}"),
            start_time: Duration::ZERO,
            process,
        };
        while let Err(error) = server.get("/posts") {
            if server.process.try_wait()?.is_some() || start.elapsed().as_secs() > 30 {
                return Err(error.context(format!("starting {name}")));
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        server.start_time = start.elapsed();
        Ok(server)
    }

    pub fn get(&self, path: &str) -> Result<String> {
        Ok(ureq::get(format!("{}{path}", self.url))
            .config()
            .proxy(None)
            .build()
            .call()?
            .body_mut()
            .read_to_string()?)
    }

    /// Its resident memory in MiB, as Linux tells it.
    pub fn memory(&self) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let kib = status
            .split("VmRSS:")
            .nth(1)
            .and_then(|it| it.split_whitespace().next());
        Ok(kib.unwrap_or_default().parse::<f64>()? / 1024.0)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}
