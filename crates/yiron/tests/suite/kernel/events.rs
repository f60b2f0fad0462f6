//! Handlers on an instance, on a class and on the whole application.

use yiron::events::Handler;

use super::*;

/// Each handler adds its mark.
#[derive(Default)]
struct BellRung(String);

struct BellCracked;

trait EventfulChime: Send + Sync {}

#[derive(Component)]
#[component(implements(EventfulChime))]
struct EventfulBell {
    #[events(BellRung, BellCracked)]
    events: Events,
    #[state]
    heard_in_init: String,
}

impl EventfulChime for EventfulBell {}

impl Init for EventfulBell {
    async fn init(&mut self) -> Result<()> {
        self.heard_in_init = ring(&self.events).await;
        Ok(())
    }
}

async fn ring(events: &Events) -> String {
    events
        .trigger(BellRung::default())
        .await
        .unwrap()
        .into_inner()
        .0
}

fn mark(text: &'static str) -> impl Fn(&mut Event<BellRung>) + Send + Sync {
    move |event| event.0.push_str(text)
}

async fn bell(app: &Application, id: &str) -> Arc<EventfulBell> {
    app.get(id).await.unwrap()
}

const BELL: &str = "components.bell.class = 'EventfulBell'";

#[tokio::test]
async fn handlers_run_in_order_with_prepended_ones_first() {
    let events = Events::default();
    events.on(mark("b"));
    events.on(async |event: &mut Event<BellRung>| {
        tokio::task::yield_now().await;
        event.0.push('c');
    });
    events.on(mark("d"));
    events.prepend(mark("a"));
    assert_eq!(ring(&events).await, "abcd");
}

#[tokio::test]
async fn off_detaches_one_handler_and_off_all_those_of_one_event() {
    let events = Events::default();
    let first = events.on(mark("a"));
    events.on(mark("b"));
    events.on(|_: &mut Event<BellCracked>| ());
    assert_eq!((events.off(first), events.off(first)), (true, false));
    assert_eq!(ring(&events).await, "b");
    assert!(events.off_all::<BellRung>());
    assert_eq!(
        (
            events.has_handlers::<BellRung>(),
            events.has_handlers::<BellCracked>()
        ),
        (false, true)
    );
}

#[tokio::test]
async fn a_handled_event_skips_every_later_handler() {
    let app = toml(BELL).on(mark("global")).build().unwrap();
    let events = &bell(&app, "bell").await.events;
    events.on(mark("a"));
    events.on(|event: &mut Event<BellRung>| event.mark_handled());
    events.on(mark("b"));
    let event = events.trigger(BellRung::default()).await.unwrap();
    assert_eq!(
        (&*event.0, event.is_handled(), event.is_cancelled()),
        ("a", true, false)
    );
}

#[tokio::test]
async fn a_cancelled_event_still_reaches_later_handlers() {
    let events = Events::default();
    events.on(|event: &mut Event<BellRung>| event.cancel());
    events.on(mark("a"));
    let event = events.trigger(BellRung::default()).await.unwrap();
    assert_eq!(
        (&*event.0, event.is_handled(), event.is_cancelled()),
        ("a", false, true)
    );
}

#[tokio::test]
async fn an_error_ends_the_run_and_reaches_the_sender() {
    let (events, journal) = (Events::default(), Journal::default());
    events.on(|_: &mut Event<BellCracked>| -> Result<()> { Err(Error::forbidden("no")) });
    events.on(Handler::with(
        journal.clone(),
        |journal: &Journal, _: &mut Event<BellCracked>| journal.note("ran"),
    ));
    assert_eq!(
        events.trigger(BellCracked).await.err().unwrap().status(),
        403
    );
    assert!(journal.take().is_empty());
}

#[tokio::test]
async fn an_async_handler_gets_the_data_attached_to_it() {
    let events = Events::default();
    for data in ['a', 'b'] {
        events.on(Handler::with(
            data,
            async |data: &char, event: &mut Event<BellRung>| event.0.push(*data),
        ));
    }
    assert_eq!(ring(&events).await, "ab");
}

#[tokio::test]
async fn a_change_made_by_a_handler_applies_from_the_next_trigger() {
    let events = Events::default();
    events.on(Handler::with(
        events.clone(),
        |events: &Events, _: &mut Event<BellRung>| {
            events.off_all::<BellRung>();
            events.on(mark("new"));
        },
    ));
    events.on(mark("old"));
    assert_eq!([ring(&events).await, ring(&events).await], ["old", "new"]);
}

#[tokio::test]
async fn an_event_goes_to_the_instance_its_class_its_traits_then_everyone() {
    let builder = toml(BELL)
        .toml("components.other = 'EventfulBell'")
        .on(mark("G"))
        .on_class::<EventfulBell, _, _>(mark("C"));
    let app = builder.build().unwrap();
    let (first, other) = (bell(&app, "bell").await, bell(&app, "other").await);
    first.events.on(mark("I"));
    let late = app.class_events::<dyn EventfulChime>().on(mark("T"));
    app.class_events::<KernelJournal>().on(mark("unrelated"));
    assert_eq!(
        [ring(&first.events).await, ring(&other.events).await],
        ["ICTG", "CTG"]
    );

    app.class_events::<dyn EventfulChime>().off(late);
    app.global_events().off_all::<BellRung>();
    assert_eq!(ring(&first.events).await, "IC");
}

#[tokio::test]
async fn a_handler_finds_the_sender_by_its_type() {
    let app = app(BELL);
    let bell = bell(&app, "bell").await;
    let event = bell.events.trigger(BellCracked).await.unwrap();
    assert!(Arc::ptr_eq(&event.sender().unwrap(), &bell));
    assert!(event.sender::<KernelJournal>().is_none());
}

#[handler]
fn bell_mark(event: &mut Event<BellRung>, #[config(default = "m")] text: String) {
    event.0.push_str(&text);
}

#[handler]
async fn bell_journal(_: &mut Event<BellCracked>, bell_journal: Journal) -> Result<()> {
    bell_journal.note("cracked");
    Ok(())
}

#[tokio::test]
async fn config_attaches_handlers_with_their_data_before_the_init_hook() {
    let list = "components.bell.on.bell_rung = ['bell_mark', { handler = 'bell_mark', text = 'first ', prepend = true }]";
    let app = toml(BELL)
        .toml(list)
        .toml("components.bell.on.bell_rung = ['from_code']")
        .handler("from_code", mark("c"));
    assert_eq!(
        bell(&app.build().unwrap(), "bell").await.heard_in_init,
        "first mc"
    );
}

#[tokio::test]
async fn a_registered_handler_has_its_dependencies_injected() {
    let app = toml(BELL)
        .toml("components.bell.on.bell_cracked = 'bell_journal'")
        .build()
        .unwrap();
    bell(&app, "bell")
        .await
        .events
        .trigger(BellCracked)
        .await
        .unwrap();
    assert_eq!(notes(&app).await, ["cracked"]);
}

#[tokio::test]
async fn config_attaches_handlers_to_a_class_and_to_everyone() {
    let text =
        "container.definitions.EventfulBell.on.bell_rung = { handler = 'bell_mark', text = 'C' }
        events.bell_rung = { handler = 'bell_mark', text = 'G' }";
    let app = toml(BELL).toml(text).start().await.unwrap();
    app.start().await.unwrap();
    assert_eq!(ring(&bell(&app, "bell").await.events).await, "CG");
}

#[tokio::test]
async fn the_last_handler_registered_in_code_under_a_name_is_the_one_config_gets() {
    let builder = toml(BELL).toml("components.bell.on.bell_rung = 'bell_mark'");
    let app = builder
        .handler("bell_mark", mark("1"))
        .handler("bell_mark", mark("2"))
        .build()
        .unwrap();
    assert_eq!(bell(&app, "bell").await.heard_in_init, "2");
}

#[test]
fn events_and_handlers_in_config_are_checked_at_boot() {
    let on = |text: &str| toml(BELL).toml(&format!("components.bell.on.{text}"));
    assert_eq!(
        mistake(on("bellRung = 'bell_mark'"), "has no event").suggestion(),
        Some("bell_rung")
    );
    assert_eq!(
        mistake(on("bell_rung = 'bell_mrak'"), "not a known event handler").suggestion(),
        Some("bell_mark")
    );
    assert_eq!(
        mistake(
            on("bell_rung = { handler = 'bell_mark', txt = '' }"),
            "no key"
        )
        .suggestion(),
        Some("text")
    );
    mistake(
        on("bell_cracked = 'bell_mark'"),
        "BellRung`, not this event",
    );
    mistake(on("bell_rung = { text = '' }"), "`handler` is required");
    assert_eq!(
        mistake(toml("events.bell_rang = 'bell_mark'"), "not this event").suggestion(),
        Some("bell_rung")
    );
    mistake(
        toml("components.x = { class = 'KernelJournal', on.bell_rung = 'bell_mark' }"),
        "triggers no events",
    );
}
