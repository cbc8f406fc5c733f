BEGIN TRANSACTION;
CREATE TABLE _pagination_jobs (id INTEGER PRIMARY KEY, is_default INTEGER NOT NULL, checkpoint TEXT);
INSERT INTO "_pagination_jobs" VALUES(1,0,'{"version":1,"xxh3":"f85c8c24c9cddb68","state":{"journal":9428608881566796553,"memory":{"is_incremental":true,"proved_lists":13543774780605162104,"lists":{"labels":{"identity":13451595591616258637,"ambiguous":953390274,"paging":null,"scale":null,"bookmark":null,"covered_from":null,"children_bookmark":null,"latest":null,"item_unit":0,"is_unsorted":false,"recent":{}},"projects":{"identity":12616121053258145522,"ambiguous":953390274,"paging":null,"scale":"instant","bookmark":1578614400000000000,"covered_from":null,"children_bookmark":1578614400000000000,"latest":1578614400000000000,"item_unit":1000000000,"is_unsorted":true,"recent":{}},"tasks":{"identity":4572769936178909484,"ambiguous":953390274,"paging":null,"scale":"instant","bookmark":1578614400000000000,"covered_from":null,"children_bookmark":1578614400000000000,"latest":1578614400000000000,"item_unit":1000000000,"is_unsorted":false,"recent":{}}}},"run":{"identity":11991259759660886853,"start":{"earliest":1580039999994128334,"first_date":1580040000000000000},"is_over":false,"queues":[{"parts":[{"key":3244421341483603138,"delivered":{"from":1578614100000000000},"role":"first","checkpoint":{"version":2,"request":"a0da7faf0ebc43ec","ambiguous":953390274,"state":"started","position":{"values":[{"target":"after","json":"\"k2\""}]},"taken":0,"counts":{"pages":1,"travelled":1,"passed":2,"repeats":0,"skipped":0,"delivered":2,"longest_page":2,"last_page":2,"empty_pages":0,"total":null,"total_pages":null,"outlook":"more-by-token"},"seen_positions":[["448194ef88b21b79",1]],"seen_pages":[["53d142763d92591d",1]],"seen_items":"AT6Jp3CzwyhY8ZiPAiXNZZ1xYAKRv5t/FKNdLzKnlfs=","checksum":"58564fda5a799aca"}}],"ranges":{"whole":{},"changes_from":1578614100000000000,"parents_from":1578614100000000000},"counts":{"items":2,"pages":1,"walks":1,"skipped":0},"evidence":{"doubts":{},"unpaged":{},"unpaged_len":0,"gap":null,"is_limited":false,"too_full":[],"latest":1579996800000000000,"has_had_a_page":true,"latest_at_first":1579996800000000000,"is_unordered":true}},{"parts":[{"key":6432746413282878239,"parents":{"projects.id":{"json":"2"}},"range":{"from":1578614100000000000},"delivered":{"from":1578614100000000000},"role":"first","checkpoint":{"version":2,"request":"bd8723aefd976fe1","ambiguous":806450654,"state":"started","position":{"values":[{"target":"after","json":"\"k24\""}]},"taken":0,"counts":{"pages":1,"travelled":1,"passed":2,"repeats":0,"skipped":0,"delivered":2,"longest_page":2,"last_page":2,"empty_pages":0,"total":null,"total_pages":null,"outlook":"more-by-token"},"seen_positions":[["84b5ff835fcd9510",1]],"seen_pages":[["4e9fbb876bddc95e",1]],"seen_items":"1qP5Szuco1boxAJqCYKtnH91e4e8BlHMhO4dd8ILk+g=","checksum":"0ec78bd5e1a6bf81"}}],"ranges":{"whole":{},"changes_from":1578614100000000000,"parents_from":1578614100000000000},"counts":{"items":8,"pages":4,"walks":2,"skipped":0},"evidence":{"doubts":{},"unpaged":{},"unpaged_len":0,"gap":null,"is_limited":false,"too_full":[],"latest":1579996800000000000,"has_had_a_page":true,"latest_at_first":1578960000000000000,"is_unordered":true}},{"parts":[{"key":3244421341483603138,"role":"first"}],"ranges":{"whole":{},"changes_from":null,"parents_from":null},"counts":{"items":0,"pages":0,"walks":1,"skipped":0},"evidence":{"doubts":{},"unpaged":{},"unpaged_len":0,"gap":null,"is_limited":false,"too_full":[],"latest":null,"has_had_a_page":false,"latest_at_first":null,"is_unordered":false}}]}}}');
CREATE TABLE _pagination_journal (id INTEGER PRIMARY KEY, job INTEGER NOT NULL, lines TEXT NOT NULL);
INSERT INTO "_pagination_journal" VALUES(1,1,'labels met wpTTOAWABi0=
');
INSERT INTO "_pagination_journal" VALUES(2,1,'projects met wpTTOAWABi0=
');
INSERT INTO "_pagination_journal" VALUES(3,1,'projects recent AABR1W5d6BUAAAAAAAAAACezDjxtNGL8AABB6rdG7RUAAAAAAAAAABxyk0mb2u9YAACjx46p7BUAAAAAAAAAAGIsOFa/yu1e
');
INSERT INTO "_pagination_journal" VALUES(4,1,'tasks known H+Pk3ce0RVkHcGivkZ+69tC7tlr7I/X7
');
INSERT INTO "_pagination_journal" VALUES(5,1,'tasks met H+Pk3ce0RVkHcGivkZ+69g==
');
INSERT INTO "_pagination_journal" VALUES(6,1,'tasks recent AABR1W5d6BUAAAAAAAAAAIz7EztRvKWe
');
INSERT INTO "_pagination_journal" VALUES(7,1,'tasks recent AACgZgOs6BUAAAAAAAAAAG16wvDx7dWCAACNGsGX6RUAAAAAAAAAAKvkiu1g2o4Q
');
INSERT INTO "_pagination_journal" VALUES(8,1,'tasks recent AAB6zn6D6hUAAAAAAAAAAP//5gVuEgeyAABngjxv6xUAAAAAAAAAAFulO9kjnhbZ
');
INSERT INTO "_pagination_journal" VALUES(9,1,'tasks recent AABUNvpa7BUAAAAAAAAAAK4Hfq7OWAgFAABB6rdG7RUAAAAAAAAAAJ+aI/7q2/uA
');
INSERT INTO "_pagination_journal" VALUES(10,1,'tasks recent AADv95f66BUAAAAAAAAAAEi8V6CUCuCuAADcq1Xm6RUAAAAAAAAAAEQ+LTDjo/eK
');
CREATE TABLE "_pagination_new_labels" ("id", PRIMARY KEY ("id"));
CREATE TABLE _pagination_tables (
        name TEXT PRIMARY KEY COLLATE NOCASE,
        target TEXT NOT NULL COLLATE NOCASE,
        list TEXT NOT NULL,
        job INTEGER,
        columns TEXT NOT NULL
    );
INSERT INTO "_pagination_tables" VALUES('labels','labels','labels',1,'[{"name":"id","holds":{"field":"id"},"is_key":true},{"name":"at","holds":{"field":"at"},"is_key":false}]');
INSERT INTO "_pagination_tables" VALUES('projects','projects','projects',1,'[{"name":"id","holds":{"field":"id"},"is_key":true},{"name":"at","holds":{"field":"at"},"is_key":false}]');
INSERT INTO "_pagination_tables" VALUES('tasks','tasks','tasks',1,'[{"name":"id","holds":{"field":"id"},"is_key":true},{"name":"at","holds":{"field":"at"},"is_key":false}]');
INSERT INTO "_pagination_tables" VALUES('_pagination_new_labels','labels','labels',1,'[{"name":"id","holds":{"field":"id"},"is_key":true}]');
CREATE TABLE _pagination_version (version INTEGER NOT NULL);
INSERT INTO "_pagination_version" VALUES(1);
CREATE TABLE "labels" ("id", "at", PRIMARY KEY ("id"));
INSERT INTO "labels" VALUES(1,'2020-01-01T00:00:00Z');
INSERT INTO "labels" VALUES(2,'2020-01-01T00:00:00Z');
INSERT INTO "labels" VALUES(3,'2020-01-01T00:00:00Z');
INSERT INTO "labels" VALUES(4,'2020-01-01T00:00:00Z');
INSERT INTO "labels" VALUES(5,'2020-01-01T00:00:00Z');
CREATE TABLE "projects" ("id", "at", PRIMARY KEY ("id"));
INSERT INTO "projects" VALUES(1,'2020-01-26T00:00:00Z');
INSERT INTO "projects" VALUES(2,'2020-01-24T00:00:00Z');
INSERT INTO "projects" VALUES(3,'2020-01-10T00:00:00Z');
CREATE TABLE "tasks" ("id", "at", PRIMARY KEY ("id"));
INSERT INTO "tasks" VALUES(11,'2020-01-05T00:00:00Z');
INSERT INTO "tasks" VALUES(12,'2020-01-08T00:00:00Z');
INSERT INTO "tasks" VALUES(21,'2020-01-06T00:00:00Z');
INSERT INTO "tasks" VALUES(22,'2020-01-09T00:00:00Z');
INSERT INTO "tasks" VALUES(31,'2020-01-07T00:00:00Z');
INSERT INTO "tasks" VALUES(32,'2020-01-10T00:00:00Z');
INSERT INTO "tasks" VALUES(13,'2020-01-11T00:00:00Z');
INSERT INTO "tasks" VALUES(14,'2020-01-14T00:00:00Z');
INSERT INTO "tasks" VALUES(15,'2020-01-17T00:00:00Z');
INSERT INTO "tasks" VALUES(16,'2020-01-20T00:00:00Z');
INSERT INTO "tasks" VALUES(17,'2020-01-23T00:00:00Z');
INSERT INTO "tasks" VALUES(18,'2020-01-26T00:00:00Z');
INSERT INTO "tasks" VALUES(23,'2020-01-12T00:00:00Z');
INSERT INTO "tasks" VALUES(24,'2020-01-15T00:00:00Z');
COMMIT;
