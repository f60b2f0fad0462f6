//! Real servers that belong to one test, each in a folder and on a port of its own.

#![allow(
    dead_code,
    reason = "the blog's tests share this file, and use other parts of it"
)]

use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;

const NOBODY: u32 = 65534;

pub struct Instance {
    folder: TempDir,
    pub port: u16,
    /// The command line that starts it, and the one that succeeds once it is ready.
    lines: [String; 2],
    process: Option<Child>,
}

impl Instance {
    /// In `start` and `check`, `PORT` and `FOLDER` stand for its own.
    fn new(start: &str, check: &str) -> Self {
        let folder = TempDir::new().unwrap();
        // PostgreSQL and PgBouncer refuse to run as root.
        if folder.path().metadata().unwrap().uid() == 0 {
            chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        Self {
            folder,
            port: listener.local_addr().unwrap().port(),
            lines: [start, check].map(str::to_owned),
            process: None,
        }
    }

    fn started(mut self) -> Self {
        self.start();
        self
    }

    fn new_postgres(options: &str) -> Self {
        Self::new(
            &format!(
                "postgres -D data -p PORT -h 127.0.0.1 -k . -F -c deadlock_timeout=50 {options}"
            ),
            "pg_isready -h 127.0.0.1 -p PORT -U app",
        )
    }

    /// PostgreSQL, with further options for its command line.
    pub fn postgres(options: &str) -> Self {
        let instance = Self::new_postgres(options);
        instance.run("initdb -D data -A trust -U app -E UTF8 --no-locale --no-sync");
        instance.started()
    }

    /// A streaming standby of this PostgreSQL.
    pub fn standby(&self) -> Self {
        let standby = Self::new_postgres("");
        let port = self.port;
        standby.run(&format!(
            "pg_basebackup -D data -h 127.0.0.1 -p {port} -U app -R -N -c fast"
        ));
        standby.started()
    }

    /// PgBouncer in front of this PostgreSQL, with further lines for its config.
    pub fn pgbouncer(&self, settings: &str) -> Self {
        let pooler = Self::new("pgbouncer pgbouncer.ini", "");
        let config = format!(
            "[databases]\n* = host=127.0.0.1 port={} user=app\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {}\nunix_socket_dir =\nauth_type = any\n{settings}\n",
            self.port, pooler.port
        );
        std::fs::write(pooler.folder.path().join("pgbouncer.ini"), config).unwrap();
        pooler.started()
    }

    /// MariaDB with the database `test`, with further options for its command line.
    pub fn mariadb(options: &str) -> Self {
        let common = "--no-defaults --datadir=FOLDER/data --tmpdir=FOLDER --innodb-log-file-size=8M \
                      --innodb-flush-log-at-trx-commit=0 --debug-no-sync --character-set-server=utf8mb4";
        let instance = Self::new(
            &format!(
                "mariadbd {common} --bind-address=127.0.0.1 --port=PORT --socket=FOLDER/socket {options}"
            ),
            "mariadb-admin --no-defaults -u root --socket=FOLDER/socket ping",
        );
        instance.run(&format!(
            "mariadb-install-db {common} --auth-root-authentication-method=normal"
        ));
        instance.started()
    }

    /// Redis, with further options for its command line.
    pub fn redis(options: &str) -> Self {
        let line = format!(
            "redis-server --bind 127.0.0.1 --port PORT --repl-diskless-sync-delay 0 {options}"
        );
        Self::new(&line, "").started()
    }

    /// Its URL, as if it listened on `port`.
    pub fn url_at(&self, port: u16) -> String {
        match self.lines[0].split(' ').next().unwrap() {
            "mariadbd" => format!("mysql://root@127.0.0.1:{port}/test"),
            "redis-server" => format!("redis://127.0.0.1:{port}"),
            _ => format!("postgres://app@127.0.0.1:{port}/postgres"),
        }
    }

    pub fn url(&self) -> String {
        self.url_at(self.port)
    }

    /// Runs SQL on PostgreSQL through its own client, and gives what that prints.
    pub fn psql(&self, sql: &str) -> String {
        let mut command = self.command("psql -XAt -h 127.0.0.1 -p PORT -U app postgres -c");
        printed(command.arg(sql))
    }

    /// Runs a command of Redis, and gives what its client prints.
    pub fn redis_cli(&self, words: &str) -> String {
        self.run(&format!("redis-cli -p PORT {words}"))
    }

    /// Debian keeps these programs off the `PATH`.
    fn command(&self, line: &str) -> Command {
        let line = line
            .replace("PORT", &self.port.to_string())
            .replace("FOLDER", self.folder.path().to_str().unwrap());
        let mut words = line.split_whitespace();
        let program = words.next().unwrap();
        let versions = std::fs::read_dir("/usr/lib/postgresql")
            .into_iter()
            .flatten()
            .flatten();
        let folders = versions
            .map(|it| it.path().join("bin"))
            .chain(["/usr/sbin".into()]);
        let found = folders
            .map(|it| it.join(program))
            .filter(|it| it.exists())
            .max();
        let owner = self.folder.path().metadata().unwrap();
        let mut command = Command::new(found.unwrap_or(PathBuf::from(program)));
        command
            .args(words)
            .current_dir(&self.folder)
            .env("HOME", self.folder.path())
            .uid(owner.uid())
            .gid(owner.gid());
        command
    }

    fn run(&self, line: &str) -> String {
        printed(&mut self.command(line))
    }

    pub fn start(&mut self) {
        let [start, check] = &self.lines;
        let log_path = self.folder.path().join("log");
        let log = std::fs::File::create(&log_path).unwrap();
        let process = self
            .command(start)
            .stdout(Stdio::null())
            .stderr(log)
            .spawn();
        self.process = Some(process.unwrap_or_else(|error| panic!("{start}: {error}")));
        for _ in 0..2400 {
            let is_ready = match &**check {
                "" => TcpStream::connect(("127.0.0.1", self.port)).is_ok(),
                _ => self.command(check).output().unwrap().status.success(),
            };
            if is_ready {
                return;
            }
            std::thread::sleep(Duration::from_millis(25));
        }
        panic!("{start}: {}", std::fs::read_to_string(log_path).unwrap());
    }

    /// Ends it at once. On SIGQUIT, PostgreSQL takes its children along.
    pub fn stop(&mut self) {
        if let Some(mut process) = self.process.take() {
            let signal = if self.lines[0].starts_with("postgres") {
                "QUIT"
            } else {
                "KILL"
            };
            printed(Command::new("sh").args(["-c", &format!("kill -{signal} {}", process.id())]));
            process.wait().unwrap();
        }
    }
}

fn printed(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {output:?}");
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.stop();
    }
}
