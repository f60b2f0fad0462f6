//! Behaviours declared by a class, listed in config and attached in code.

use std::sync::atomic::{AtomicU32, Ordering};

use super::*;

struct LetterSent(String);

struct LetterLost;

#[derive(Component, Default)]
struct LetterStamp {
    #[config(default = "stamp")]
    text: String,
    #[state]
    uses: AtomicU32,
    journal: Journal,
}

fn stamp(text: &str) -> LetterStamp {
    LetterStamp {
        text: text.into(),
        ..LetterStamp::default()
    }
}

impl LetterStamp {
    async fn sent(&self, event: &mut Event<LetterSent>) {
        self.uses.fetch_add(1, Ordering::SeqCst);
        event.0 += &format!("[{}]", self.text);
    }
}

impl Behavior for LetterStamp {
    fn events(handlers: &mut Handlers<Self>) {
        handlers.on(Self::sent);
    }

    fn detached(&self) {
        self.journal.note(format!("detached {}", self.text));
    }
}

struct LetterHead;

impl Behavior for LetterHead {
    fn events(handlers: &mut Handlers<Self>) {
        handlers.prepend(|_: &Self, event: &mut Event<LetterSent>| event.0 += "head");
    }
}

#[derive(Component)]
struct LetterSearch;

impl Behavior for LetterSearch {
    fn events(handlers: &mut Handlers<Self>) {
        handlers.on(|_: &Self, event: &mut Event<LetterLost>| event.cancel());
    }
}

#[derive(Component)]
#[component(behaviors = Self::behaviors)]
struct LetterOffice {
    #[events(LetterSent)]
    events: Events,
}

impl LetterOffice {
    fn behaviors() -> Behaviors {
        behaviors![stamp("unnamed"), "own" => stamp("own")]
    }

    async fn send(&self) -> String {
        self.events
            .trigger(LetterSent(String::new()))
            .await
            .unwrap()
            .into_inner()
            .0
    }
}

fn with(keys: &str) -> AppBuilder {
    toml(&format!(
        "[components.office]\nclass = 'LetterOffice'\n{keys}"
    ))
}

async fn office(builder: AppBuilder) -> Arc<LetterOffice> {
    builder.build().unwrap().get("office").await.unwrap()
}

#[tokio::test]
async fn behaviours_from_config_follow_those_of_the_class_in_the_order_written() {
    let office = office(with(
        "as.z = 'LetterStamp'\nas.a = { class = 'LetterStamp', text = 'a' }",
    ))
    .await;
    assert_eq!(office.send().await, "[unnamed][own][stamp][a]");
    assert_eq!(
        office.events.behavior::<LetterStamp>("a").unwrap().text,
        "a"
    );
    assert!(office.events.behavior::<LetterHead>("a").is_none());
}

#[tokio::test]
async fn config_replaces_or_unsets_a_named_behaviour_of_the_class() {
    assert_eq!(
        office(with("as.own = 'LetterStamp'")).await.send().await,
        "[unnamed][stamp]"
    );
    assert_eq!(
        office(with("as.own.'$unset' = true")).await.send().await,
        "[unnamed]"
    );
}

#[tokio::test]
async fn a_behaviour_attached_in_code_can_go_before_the_others() {
    let office = office(with("")).await;
    office.events.attach_behavior("own", stamp("new")).unwrap();
    office
        .events
        .attach_behaviors(behaviors![LetterHead])
        .unwrap();
    assert_eq!(office.send().await, "head[unnamed][new]");
}

#[tokio::test]
async fn detaching_removes_the_handlers_of_the_behaviour_alone_and_tells_it() {
    let app = with("as.extra = 'LetterStamp'").build().unwrap();
    let office = app.get::<LetterOffice>("office").await.unwrap();
    office
        .events
        .on(|event: &mut Event<LetterSent>| event.0 += "plain");
    assert_eq!(
        (
            office.events.detach_behavior("extra"),
            office.events.detach_behavior("extra")
        ),
        (true, false)
    );
    assert_eq!(notes(&app).await, ["detached stamp"]);
    assert_eq!(office.send().await, "[unnamed][own]plain");
    office.events.detach_behaviors();
    assert_eq!(office.send().await, "plain");
}

#[tokio::test]
async fn objects_do_not_share_the_state_of_their_behaviours() {
    let app = with("lifetime = 'transient'\nas.extra = 'LetterStamp'")
        .build()
        .unwrap();
    for _ in 0..2 {
        let office = app.get::<LetterOffice>("office").await.unwrap();
        office.send().await;
        for name in ["own", "extra"] {
            assert_eq!(
                office
                    .events
                    .behavior::<LetterStamp>(name)
                    .unwrap()
                    .uses
                    .load(Ordering::SeqCst),
                1
            );
        }
    }
}

#[tokio::test]
async fn a_behaviour_that_would_never_run_is_refused() {
    mistake(
        with("as.search = 'LetterSearch'"),
        "which its owner never triggers",
    );
    let office = office(with("")).await;
    assert!(failure(office.events.attach_behavior("own", LetterSearch)).contains("never triggers"));
    assert_eq!(office.send().await, "[unnamed][own]");
}

#[test]
fn the_config_of_a_behaviour_is_checked_at_boot() {
    mistake(with("as.x = 'KernelJournal'"), "is no behaviour");
    let found = mistake(
        with("as.x = { class = 'LetterStamp', txt = '' }"),
        "no key `txt`",
    );
    assert_eq!(found.origin().key(), "components.office.as.x.txt");
}
