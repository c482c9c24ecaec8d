CREATE TABLE public.alerts (
    site text NOT NULL,
    id text NOT NULL,
    kind text NOT NULL,
    revision bigint NOT NULL,
    started_at bigint NOT NULL,
    ended_at bigint,
    json text NOT NULL
);
CREATE TABLE public.audit (
    number bigint NOT NULL,
    at bigint NOT NULL,
    name text NOT NULL,
    action text NOT NULL,
    site text,
    event text,
    detail text
);
ALTER TABLE public.audit ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.audit_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.deliveries (
    id text NOT NULL,
    destination text NOT NULL,
    made_at bigint NOT NULL,
    state text NOT NULL,
    tries bigint NOT NULL,
    next_try_at bigint NOT NULL,
    problem text,
    json text NOT NULL
);
CREATE TABLE public.destinations (
    name text NOT NULL,
    last_notice bigint NOT NULL,
    gathered_at bigint NOT NULL
);
CREATE TABLE public.events (
    site text NOT NULL,
    id text NOT NULL,
    kind text NOT NULL,
    revision bigint NOT NULL,
    repeated_at bigint NOT NULL,
    received_at bigint NOT NULL,
    figures_at bigint NOT NULL,
    started_at bigint NOT NULL,
    located_at bigint,
    ended_at bigint,
    is_open bigint NOT NULL,
    status text,
    flow_lps double precision,
    water_lost_m3 double precision,
    probability double precision,
    search_m double precision,
    pipe text,
    street text,
    longitude double precision,
    latitude double precision,
    verdict text,
    crew text,
    acknowledged_by text,
    marked text,
    marked_order text,
    last_order text,
    json text NOT NULL
);
CREATE TABLE public.hub_schema (
    version bigint NOT NULL
);
CREATE TABLE public.hubs (
    client_id text NOT NULL,
    share_group text NOT NULL,
    seen_at bigint NOT NULL
);
CREATE TABLE public.notices (
    number bigint NOT NULL,
    kind text NOT NULL,
    site text NOT NULL,
    subject text NOT NULL,
    raised_at bigint NOT NULL,
    json text NOT NULL
);
ALTER TABLE public.notices ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.notices_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.orders (
    number bigint NOT NULL,
    id text NOT NULL,
    site text NOT NULL,
    event text NOT NULL,
    given_at bigint NOT NULL,
    state text NOT NULL,
    answered_at bigint,
    refusal text,
    json text NOT NULL
);
ALTER TABLE public.orders ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.orders_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.other_messages (
    site text NOT NULL,
    topic text NOT NULL,
    received_at bigint NOT NULL,
    json text NOT NULL
);
CREATE TABLE public.sessions (
    hash text NOT NULL,
    name text NOT NULL,
    began_at bigint NOT NULL
);
CREATE TABLE public.sites (
    name text NOT NULL,
    heard_at bigint NOT NULL,
    has_link bigint NOT NULL,
    is_retired bigint DEFAULT 0 NOT NULL,
    state text,
    state_since bigint,
    problem text,
    summary_day bigint DEFAULT 0 NOT NULL,
    summary_revision bigint DEFAULT 0 NOT NULL,
    summary_at bigint DEFAULT 0 NOT NULL,
    longitude double precision,
    latitude double precision,
    cost_per_m3 double precision,
    currency text,
    orders_version bigint DEFAULT 0 NOT NULL,
    published_version bigint DEFAULT 0 NOT NULL,
    published_at bigint DEFAULT 0 NOT NULL
);
CREATE TABLE public.summaries (
    day bigint NOT NULL,
    site text NOT NULL,
    revision bigint NOT NULL,
    at bigint NOT NULL,
    night_flow_lps double precision,
    expected_lps double precision,
    losses_m3_per_day double precision,
    json text NOT NULL
);
CREATE TABLE public.unreadable (
    number bigint NOT NULL,
    received_at bigint NOT NULL,
    topic text NOT NULL,
    cause text NOT NULL,
    excerpt text NOT NULL
);
ALTER TABLE public.unreadable ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.unreadable_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.users (
    name text NOT NULL,
    role text NOT NULL,
    password_hash text NOT NULL
);
INSERT INTO public.alerts VALUES ('north', 'low-battery-20260314-7', 'low-battery', 1, 1773461111, NULL, '{"kind":"low-battery","id":"low-battery-20260314-7","revision":1,"summary":"The battery of logger pit-7 is low: 3.19 V.","subject":"pit-7","started_at":"2026-03-14T04:05:11Z","ended_at":null}');
INSERT INTO public.audit OVERRIDING SYSTEM VALUE VALUES (1, 1797734251, '(console)', 'import', NULL, NULL, 'o.jsonl: 3 messages');
INSERT INTO public.audit OVERRIDING SYSTEM VALUE VALUES (2, 1797734255, '(local)', 'assign', 'north', 'leak-20260307-1', 'Crew 2');
INSERT INTO public.audit OVERRIDING SYSTEM VALUE VALUES (3, 1797734256, '(console)', 'set-user', NULL, NULL, 'duty may operate');
INSERT INTO public.events VALUES ('north', 'leak-20260307-1', 'leak', 3, 0, 1797734251, 1773475800, 1772841600, 1772881200, NULL, 1, 'located', 2.11, 1310, 0.9, 98, 'P150', 'Albion Terrace', -1.8, 53.9, NULL, 'Crew 2', NULL, NULL, NULL, 'order-ace527f7a0d84b74b428d3737c00d69d', '{"kind":"leak","id":"leak-20260307-1","revision":3,"summary":"Leak of about 2.1 L/s near P150 (Albion Terrace).","started_at":"2026-03-07T00:00:00Z","detected_at":"2026-03-07T05:00:00Z","ended_at":null,"status":"located","located_at":"2026-03-07T11:00:00Z","pipe":"P150","flow_lps":2,"search_area":["P150"],"latest":{"pipe":"P150","flow_lps":2.1,"nearby_probability":0.9,"search_area":["P150"],"search_length_m":98},"place":{"street":"Albion Terrace","position":[-1.8,53.9]}}');
INSERT INTO public.hub_schema VALUES (1);
INSERT INTO public.orders OVERRIDING SYSTEM VALUE VALUES (1, 'order-ace527f7a0d84b74b428d3737c00d69d', 'north', 'leak-20260307-1', 1797734255, 'waiting', NULL, NULL, '{"id":"order-ace527f7a0d84b74b428d3737c00d69d","order":"assign","event":"leak-20260307-1","by":"(local)","given_at":"2026-12-20T02:37:35Z","crew":"Crew 2","verdict":null,"pipe":null,"flow_lps":null,"note":null}');
INSERT INTO public.sites VALUES ('north', 1773475800, 0, 0, NULL, NULL, NULL, 739688, 0, 1773475800, NULL, NULL, NULL, NULL, 1, 0, 0);
INSERT INTO public.summaries VALUES (739688, 'north', 0, 1773475800, 3.897, 1.761, NULL, '{"kind":"health","id":"health-2026-03-14","date":"2026-03-14","at":"2026-03-14T08:10:00Z","version":"0.1.0","night_flow":{"flow_lps":3.897,"expected_lps":1.761},"open_leaks":[{"id":"leak-20260307-1","status":"located","flow_lps":2.11,"water_lost_m3":1310}],"loggers":{"enrolled":11,"low_battery":1}}');
INSERT INTO public.users VALUES ('duty', 'operate', 'pbkdf2-sha256$600000$04Zj6ZBs88PXjRLX7XyFCw==$Rw6l9V5nnG05/oM8y9CAVuVtb3CJ+3y+doUfusJUxpg=');
SELECT pg_catalog.setval('public.audit_number_seq', 3, true);
SELECT pg_catalog.setval('public.notices_number_seq', 1, false);
SELECT pg_catalog.setval('public.orders_number_seq', 1, true);
SELECT pg_catalog.setval('public.unreadable_number_seq', 1, false);
ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT alerts_pkey PRIMARY KEY (site, id);
ALTER TABLE ONLY public.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (number);
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.destinations
    ADD CONSTRAINT destinations_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (site, id);
ALTER TABLE ONLY public.hubs
    ADD CONSTRAINT hubs_pkey PRIMARY KEY (client_id);
ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_pkey PRIMARY KEY (number);
ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_site_subject_kind_key UNIQUE (site, subject, kind);
ALTER TABLE ONLY public.orders
    ADD CONSTRAINT orders_id_key UNIQUE (id);
ALTER TABLE ONLY public.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (number);
ALTER TABLE ONLY public.other_messages
    ADD CONSTRAINT other_messages_pkey PRIMARY KEY (site, topic);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY public.sites
    ADD CONSTRAINT sites_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.summaries
    ADD CONSTRAINT summaries_pkey PRIMARY KEY (day, site);
ALTER TABLE ONLY public.unreadable
    ADD CONSTRAINT unreadable_pkey PRIMARY KEY (number);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (name);
CREATE INDEX assigned_events ON public.events USING btree (crew) WHERE (crew IS NOT NULL);
CREATE INDEX open_alerts ON public.alerts USING btree (site) WHERE (ended_at IS NULL);
CREATE INDEX open_events ON public.events USING btree (site) WHERE (is_open = 1);
CREATE INDEX orders_by_event ON public.orders USING btree (site, event);
CREATE INDEX waiting_deliveries ON public.deliveries USING btree (destination) WHERE (state = 'waiting'::text);
CREATE INDEX waiting_orders ON public.orders USING btree (site) WHERE (state = 'waiting'::text);
