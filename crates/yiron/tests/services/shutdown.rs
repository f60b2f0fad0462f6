//! What a dropped request has left running is finished before the server exits.

use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::sync::oneshot;
use yiron::prelude::*;
use yiron::web::actix_web::rt;
use yiron::web::server::Site;

use crate::bank::*;
use crate::eventually;

#[derive(Component)]
struct LateController {
    db: Db,
}

#[controller]
impl LateController {
    #[action]
    async fn index(&self) -> Result<String> {
        let follow_up = async |db: Db| {
            // actix stops an idle worker within a second.
            tokio::time::sleep(Duration::from_secs(3)).await;
            Entry::add(&db, 2, 0, 0).await
        };
        self.db
            .transaction(async |db| {
                Entry::add(db, 1, 0, 0).await?;
                db.after_commit(follow_up).await
            })
            .await?;
        Ok("done".to_owned())
    }
}

#[test]
fn sigterm_waits_for_the_callbacks_of_a_request_whose_client_has_gone() {
    rt::System::new().block_on(async {
        let folder = tempfile::TempDir::new().unwrap();
        let url = format!("sqlite://{}/bank.db", folder.path().display());
        let bank = Bank::start(
            builder(json!({ "url": url })).toml("controller_map.late = 'LateController'"),
        )
        .await;
        let site = Site::new(bank.client.app()).await.unwrap();
        let (sender, address) = oneshot::channel();
        let serve = site.serve(None, Some(0), |address| sender.send(address).unwrap());
        let entries = async || Entry::find().count(&bank.db).await.unwrap();
        let visit = async {
            let mut socket = tokio::net::TcpStream::connect(address.await.unwrap())
                .await
                .unwrap();
            socket.set_zero_linger().unwrap();
            socket
                .write_all(b"GET /late HTTP/1.1\r\nHost: localhost\r\n\r\n")
                .await
                .unwrap();
            eventually("the commit is made", async || entries().await > 0).await;
            drop(socket);
            // The server has taken the signal over, so it does not end the other tests.
            let kill = format!("kill -TERM {}", std::process::id());
            assert!(
                std::process::Command::new("sh")
                    .args(["-c", &kill])
                    .status()
                    .unwrap()
                    .success()
            );
        };
        tokio::join!(serve, visit).0.unwrap();
        assert_eq!(entries().await, 2);
    });
}
