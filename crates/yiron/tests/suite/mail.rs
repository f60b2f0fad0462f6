//! Mail, through each transport.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use yiron::mail::{Message, Outbox};
use yiron::model::DynamicModel;
use yiron::prelude::*;
use yiron::validators::email;

use crate::seeded::{check_on, runtime};
use crate::web::{builder, folder, start};

mod pages {
    use yiron::prelude::*;

    #[derive(Component)]
    struct SiteController {
        mailer: Mailer,
    }

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self, to: String) -> Result<()> {
            let message = self
                .mailer
                .compose("hello", context! { name = "<Ann>" })
                .await?;
            self.mailer.send(message.to(to).subject("Hello")).await
        }
    }
}

const FROM: &str = "components.mailer.from = 'Shop <shop@example.com>'\n";

/// Takes one connection, and gives all that the client said. It refuses the recipient `gone`.
fn smtp_server() -> (String, std::thread::JoinHandle<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let config = format!(
        "{FROM}components.mailer.transport = {{ class = 'SmtpTransport', url = 'smtp://me:hunter2@{}' }}",
        listener.local_addr().unwrap()
    );
    let talk = move || {
        let (mut socket, mut said, mut is_data) =
            (listener.accept().unwrap().0, String::new(), false);
        write!(socket, "220 mock\r\n").unwrap();
        for line in BufReader::new(socket.try_clone().unwrap())
            .lines()
            .map_while(Result::ok)
        {
            said += &format!("{line}\n");
            let reply = match line.get(..4).unwrap_or(&line) {
                _ if is_data && line != "." => continue,
                "EHLO" => "250-mock\r\n250 AUTH PLAIN",
                "AUTH" => "235 welcome",
                "RCPT" if line.contains("gone@") => "550 no such user",
                "DATA" => "354 go on",
                "QUIT" => "221 bye",
                _ => "250 ok",
            };
            is_data = line == "DATA";
            write!(socket, "{reply}\r\n").ok();
        }
        said
    };
    (config, std::thread::spawn(talk))
}

async fn mailer(builder: AppBuilder) -> (Application, Mailer) {
    let app = builder.build().unwrap();
    let mailer = app.resolve().await.unwrap();
    (app, mailer)
}

#[tokio::test]
async fn smtp_carries_both_bodies_and_the_files_and_a_subject_adds_no_header() {
    let (config, server) = smtp_server();
    let message = Message::new()
        .to("ann@example.com")
        .bcc("boss@example.com")
        .subject("Hi\r\nX-Evil: 1");
    let message = message
        .text(".\nplain")
        .html("<p>rich")
        .attach("a.pdf", "file")
        .embed("logo.png", "image");
    mailer(builder(module_path!(), &config))
        .await
        .1
        .send(message)
        .await
        .unwrap();
    let said = server.join().unwrap();
    for part in [
        "AUTH PLAIN AG1lAGh1bnRlcjI=",
        "MAIL FROM:<shop@example.com>",
        "RCPT TO:<boss@example.com>",
        "Subject: Hi  X-Evil: 1\n",
        "\n..\nplain",
        "<p>rich",
        "filename=\"a.pdf\"",
        "ZmlsZQ==",
        "Content-ID: <logo.png>",
    ] {
        assert!(said.contains(part), "{part} in {said}");
    }
    assert!(!said.contains("Bcc:"));
}

#[tokio::test]
async fn a_name_needs_no_quotes_and_a_domain_is_sent_in_ascii() {
    let (config, server) = smtp_server();
    let (_app, mailer) = mailer(builder(module_path!(), &config)).await;
    let message = Message::new()
        .to("Lee, Kim <kim@example.com>")
        .cc("Ann (Sales) <ann@münchen.example>")
        .reply_to("\"Roe, Jo\" <jo@example.com>");
    mailer.send(message).await.unwrap();
    let said = server.join().unwrap();
    for part in [
        "RCPT TO:<kim@example.com>",
        "RCPT TO:<ann@xn--mnchen-3ya.example>",
        // `Lee, Kim`, `Ann (Sales)` and `Roe, Jo`, each as one encoded word.
        "To: =?utf-8?b?TGVlLCBLaW0=?= <kim@example.com>",
        "Cc: =?utf-8?b?QW5uIChTYWxlcyk=?= <ann@xn--mnchen-3ya.example>",
        "Reply-To: =?utf-8?b?Um9lLCBKbw==?= <jo@example.com>",
    ] {
        assert!(said.contains(part), "{part} in {said}");
    }
    let two = Message::new().to("ann@example.com, Kim <kim@example.com>");
    let error = mailer.send(two).await.unwrap_err().to_string();
    assert!(error.contains("is not an email address"), "{error}");
}

#[test]
fn whatever_the_email_rule_accepts_is_sent_beside_other_recipients() {
    let runtime = runtime();
    let files = folder(&[]);
    let (app, mailer) = runtime.block_on(mailer(
        builder(module_path!(), FROM).base_path(files.path()),
    ));
    let addresses = r#"[a-cé李🎂 \u{a0},.;:()<>"'\\\[\]=?]{0,10}<k[+'.]?m@(example|münchen)\.com>"#;
    check_on(&runtime, addresses, async |address| {
        let rule = email().allow_name().enable_idn();
        let mut model = DynamicModel::new("", ["to"]).with_rule(["to"], rule);
        model.set_attribute("to", &address);
        assert!(model.validate(()).await.unwrap(), "{address}");

        let message = Message::new().to("first@example.com").to(&address);
        mailer.send(message.to("last@example.com")).await.unwrap();
        let mut sent = app.runtime_path().join("mail").read_dir().unwrap();
        let file = sent.next().unwrap().unwrap().path();
        let text = std::fs::read_to_string(&file).unwrap();
        std::fs::remove_file(file).unwrap();
        for recipient in ["first@", "m@", "last@"] {
            assert!(text.contains(recipient), "{recipient} in {text}");
        }
    });
}

#[tokio::test]
async fn a_refusal_is_an_error_that_names_the_cause() {
    let (config, _server) = smtp_server();
    let sent = mailer(builder(module_path!(), &config))
        .await
        .1
        .send(Message::new().to("gone@example.com"))
        .await;
    let error = sent.unwrap_err().to_string();
    assert!(
        error.contains("no such user") && !error.contains("hunter2"),
        "{error}"
    );
}

#[tokio::test]
async fn by_default_mail_goes_to_files() {
    let files = folder(&[]);
    let (app, mailer) = mailer(builder(module_path!(), FROM).base_path(files.path())).await;
    mailer
        .send(Message::new().to("ann@example.com").text("Hello"))
        .await
        .unwrap();
    let file = app
        .runtime_path()
        .join("mail")
        .read_dir()
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    assert!(
        std::fs::read_to_string(file)
            .unwrap()
            .contains("To: ann@example.com\r\n")
    );
}

#[tokio::test]
async fn views_make_the_bodies_and_a_link_never_has_the_requests_host() {
    let files = folder(&[
        ("mail/hello.html", "{{ render(view='_name', name=name) }}"),
        ("mail/_name.html", "{{ name }}"),
        (
            "mail/hello.txt",
            "{{ name }} {{ url(route='/site/index', a=1, b=2) }}",
        ),
        ("mail/layouts/main.html", "<p>{{ content }}</p>"),
    ]);
    let config = format!("{FROM}components.url_manager.host_info = 'https://shop.example.com'");
    let client = start(builder(module_path!(), &config).base_path(files.path())).await;
    client
        .get("/?to=ann@example.com")
        .header("host", "evil.example")
        .await
        .unwrap();
    assert_eq!(
        client
            .get("/?to=a@example.com%0D%0ABcc:b@example.com")
            .await
            .unwrap()
            .status(),
        400
    );
    let [message] = &client.app().resolve::<Outbox>().await.unwrap().take()[..] else {
        panic!("not one message")
    };
    assert_eq!(message.html.as_deref(), Some("<p>&lt;Ann&gt;</p>"));
    assert_eq!(
        message.text.as_deref(),
        Some("<Ann> https://shop.example.com/site/index?a=1&b=2")
    );

    let hostless = start(builder(module_path!(), FROM).base_path(files.path())).await;
    assert_eq!(
        hostless.get("/?to=ann@example.com").await.unwrap().status(),
        500
    );
}

#[tokio::test]
async fn the_log_mails_the_first_entry_at_once_and_the_next_ones_together() {
    let config = format!(
        "{FROM}components.log.targets = [{{ class = 'EmailTarget', to = ['ops@example.com'], levels = ['warning'] }}]"
    );
    let client = start(builder(module_path!(), &config)).await;
    for path in ["/one", "/two", "/three"] {
        client.get(path).await.unwrap();
    }
    client
        .app()
        .get::<yiron::log::Log>("log")
        .await
        .unwrap()
        .flush();
    let sent = client.app().resolve::<Outbox>().await.unwrap().take();
    let lines: Vec<_> = sent
        .iter()
        .map(|it| it.text.as_ref().unwrap().lines().count())
        .collect();
    assert_eq!(lines, [1, 2]);
    assert!(
        sent[0].to == ["ops@example.com"] && sent[0].text.as_ref().unwrap().contains("path=/one")
    );
}
