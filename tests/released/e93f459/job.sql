BEGIN TRANSACTION;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    status TEXT NOT NULL,
    progress REAL NOT NULL DEFAULT 0,
    created_at TEXT NOT NULL,
    schemes TEXT NOT NULL,
    num_points INTEGER NOT NULL,
    error TEXT,
    settings TEXT NOT NULL,
    checkpoint TEXT,
    result TEXT
);
INSERT INTO "jobs" VALUES(1,'f189f516fc4dc3c6','running',0.331776,'2026-12-21T10:16:00+00:00','["LAURA1","LAURA2-CPR"]',4,NULL,'{"schemes":["LAURA1","LAURA2-CPR"],"num_cooperating":[2],"total_power":[6.0],"mean_sd_db":[-5.0,5.0],"network":{"num_relays":5,"relay_distance":[0.9],"layout":"alternating","relay_spacing":0.1,"path_loss_exponent":4.0},"ber_target_relay":0.1,"ber_target_destination":1e-6,"listener_decoder":"table","enforce_security":true,"trusted_relays":[],"colluding":1,"jamming":false,"objective":"max_snr","reliability_offset_db":0.0,"modes":[{"modulation":"BPSK","code_rate":"1/2","rate":0.5,"fit":{"p":2.97,"q":1.05,"a":1.55,"b":0.62,"c":41.9,"k":16.81}},{"modulation":"4-QAM","code_rate":"1/2","rate":1.0,"fit":{"p":1.17,"q":0.68,"a":0.13,"b":1.43,"c":34.9,"k":104.7}},{"modulation":"8-QAM","code_rate":"1/2","rate":1.5,"fit":{"p":0.8,"q":0.54,"a":0.14,"b":3.48,"c":20.03,"k":48.83}},{"modulation":"8-QAM","code_rate":"2/3","rate":2.0,"fit":{"p":0.65,"q":0.59,"a":0.12,"b":6.19,"c":3.52,"k":75.99}},{"modulation":"16-QAM","code_rate":"3/4","rate":3.0,"fit":{"p":0.46,"q":0.67,"a":0.06,"b":10.37,"c":5.13,"k":6.77}},{"modulation":"32-QAM","code_rate":"4/5","rate":4.0,"fit":{"p":0.38,"q":0.58,"a":0.07,"b":24.09,"c":2.21,"k":6.5}}],"max_search_steps":20000,"method":"monte_carlo","frames":1000000,"seed":7,"fading":{"model":"rayleigh"},"csi":{"correlation":1.0,"error_std_db":1.0,"error_bound_db":0.0},"power_statistics":true,"paired":false,"relay_snr":"exact"}','{"position":81,"chunk_frames":16384,"block_points":1,"tally":{"modes":[[429.0,175.0,7743.0,55187.0,196790.0,83212.0,528.0],[65.0,6.0,21.0,10528.0,79541.0,128380.0,109139.0],[2083.0,669.0,22244.0,92817.0,176374.0,33467.0,26.0],[237.0,35.0,95.0,11616.0,82046.0,130218.0,103433.0]],"unfinished":[0.0,0.0,0.0,0.0],"source_power":[1561955.3549666002,348486.6451347173,1153011.8537183355,336779.5672164483],"relay_powers":[[64250.784077390774,94641.17998820636,94054.81727504071,123119.65832896884,123788.20536173128],[203515.34001810983,303247.1629570002,302144.9893457474,403834.20945684036,404461.6530856194],[136545.0,133592.0,133175.0,123721.0,124161.0],[137033.0,134157.0,133748.0,124725.0,125223.0]],"relay_frames":[[157123.0,146969.0,146765.0,117891.0,118522.0],[137927.0,134629.0,134257.0,123976.0,124441.0],[136545.0,133592.0,133175.0,123721.0,124161.0],[137033.0,134157.0,133748.0,124725.0,125223.0]],"leaked":[101931.0,143876.0,73826.0,142635.0],"lost":[70050.0,89981.0,62814.0,89413.0],"delivered":[286438.25,367545.0,241347.25,364172.75],"delivered_securely":[180429.25,147593.5,174851.75,148928.25]}}',NULL);
CREATE INDEX jobs_by_status ON jobs (status);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',1);
COMMIT;
PRAGMA user_version = 1;
