BEGIN TRANSACTION;
CREATE TABLE _pagination_jobs (id INTEGER PRIMARY KEY, is_default INTEGER NOT NULL, checkpoint TEXT);
INSERT INTO "_pagination_jobs" VALUES(1,0,'{"version":1,"xxh3":"cb2d34f7a989ba12","state":{"journal":16642469455187690908,"memory":{"is_incremental":true,"proved_lists":13543774780605162104,"lists":{"labels":{"identity":13451595591616258637,"ambiguous":953390274,"paging":null,"scale":null,"bookmark":null,"covered_from":null,"children_bookmark":null,"latest":null,"item_unit":0,"is_unsorted":false,"recent":{}},"projects":{"identity":12616121053258145522,"ambiguous":953390274,"paging":null,"scale":"instant","bookmark":1579478400000000000,"covered_from":null,"children_bookmark":1579478400000000000,"latest":1579478400000000000,"item_unit":1000000000,"is_unsorted":true,"recent":{}},"tasks":{"identity":4572769936178909484,"ambiguous":953390274,"paging":null,"scale":"instant","bookmark":1579478400000000000,"covered_from":null,"children_bookmark":1579478400000000000,"latest":1579478400000000000,"item_unit":1000000000,"is_unsorted":false,"recent":{}}}},"run":null}}');
CREATE TABLE _pagination_journal (id INTEGER PRIMARY KEY, job INTEGER NOT NULL, lines TEXT NOT NULL);
INSERT INTO "_pagination_journal" VALUES(1,1,'projects recent AABngjxv6xUAAAAAAAAAAIg2UurZLRYo
');
INSERT INTO "_pagination_journal" VALUES(2,1,'tasks known H+Pk3ce0RVkHcGivkZ+69tC7tlr7I/X7
');
INSERT INTO "_pagination_journal" VALUES(3,1,'tasks recent AABngjxv6xUAAAAAAAAAAFulO9kjnhbZ
');
CREATE TABLE _pagination_tables (
        name TEXT PRIMARY KEY COLLATE NOCASE,
        target TEXT NOT NULL COLLATE NOCASE,
        list TEXT NOT NULL,
        job INTEGER,
        columns TEXT NOT NULL
    );
INSERT INTO "_pagination_tables" VALUES('projects','projects','projects',1,'[{"name":"id","holds":{"field":"id"},"is_key":true},{"name":"at","holds":{"field":"at"},"is_key":false}]');
INSERT INTO "_pagination_tables" VALUES('tasks','tasks','tasks',1,'[{"name":"id","holds":{"field":"id"},"is_key":true},{"name":"at","holds":{"field":"at"},"is_key":false}]');
INSERT INTO "_pagination_tables" VALUES('labels','labels','labels',1,'[{"name":"id","holds":{"field":"id"},"is_key":true},{"name":"at","holds":{"field":"at"},"is_key":false}]');
CREATE TABLE _pagination_version (version INTEGER NOT NULL);
INSERT INTO "_pagination_version" VALUES(1);
CREATE TABLE "labels" ("id", "at", PRIMARY KEY ("id"));
INSERT INTO "labels" VALUES(1,'2020-01-01T00:00:00Z');
INSERT INTO "labels" VALUES(2,'2020-01-01T00:00:00Z');
INSERT INTO "labels" VALUES(3,'2020-01-01T00:00:00Z');
INSERT INTO "labels" VALUES(4,'2020-01-01T00:00:00Z');
INSERT INTO "labels" VALUES(5,'2020-01-01T00:00:00Z');
CREATE TABLE "projects" ("id", "at", PRIMARY KEY ("id"));
INSERT INTO "projects" VALUES(1,'2020-01-20T00:00:00Z');
INSERT INTO "projects" VALUES(2,'2020-01-18T00:00:00Z');
INSERT INTO "projects" VALUES(3,'2020-01-19T00:00:00Z');
CREATE TABLE "tasks" ("id", "at", PRIMARY KEY ("id"));
INSERT INTO "tasks" VALUES(11,'2020-01-05T00:00:00Z');
INSERT INTO "tasks" VALUES(12,'2020-01-08T00:00:00Z');
INSERT INTO "tasks" VALUES(13,'2020-01-11T00:00:00Z');
INSERT INTO "tasks" VALUES(14,'2020-01-14T00:00:00Z');
INSERT INTO "tasks" VALUES(15,'2020-01-17T00:00:00Z');
INSERT INTO "tasks" VALUES(16,'2020-01-20T00:00:00Z');
INSERT INTO "tasks" VALUES(21,'2020-01-06T00:00:00Z');
INSERT INTO "tasks" VALUES(22,'2020-01-09T00:00:00Z');
INSERT INTO "tasks" VALUES(23,'2020-01-12T00:00:00Z');
INSERT INTO "tasks" VALUES(24,'2020-01-15T00:00:00Z');
INSERT INTO "tasks" VALUES(25,'2020-01-18T00:00:00Z');
INSERT INTO "tasks" VALUES(31,'2020-01-07T00:00:00Z');
INSERT INTO "tasks" VALUES(32,'2020-01-10T00:00:00Z');
INSERT INTO "tasks" VALUES(33,'2020-01-13T00:00:00Z');
INSERT INTO "tasks" VALUES(34,'2020-01-16T00:00:00Z');
INSERT INTO "tasks" VALUES(35,'2020-01-19T00:00:00Z');
COMMIT;
