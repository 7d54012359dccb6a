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
INSERT INTO "jobs" VALUES(1,'b2b6ea5f011f68cd','running',0.319488,'2026-12-20T19:37:39+00:00','["LAURA1","LAURA2-CPR"]',4,NULL,'{"schemes":["LAURA1","LAURA2-CPR"],"num_cooperating":[2],"total_power":[6.0],"mean_sd_db":[-5.0,5.0],"network":{"num_relays":5,"relay_distance":[0.9],"layout":"alternating","relay_spacing":0.1,"path_loss_exponent":4.0},"ber_target_relay":0.1,"ber_target_destination":1e-6,"enforce_security":true,"trusted_relays":[],"objective":"max_snr","reliability_offset_db":0.0,"modes":[{"modulation":"BPSK","code_rate":"1/2","rate":0.5,"fit":{"p":2.97,"q":1.05,"a":1.55,"b":0.62,"c":41.9,"k":16.81}},{"modulation":"4-QAM","code_rate":"1/2","rate":1.0,"fit":{"p":1.17,"q":0.68,"a":0.13,"b":1.43,"c":34.9,"k":104.7}},{"modulation":"8-QAM","code_rate":"1/2","rate":1.5,"fit":{"p":0.8,"q":0.54,"a":0.14,"b":3.48,"c":20.03,"k":48.83}},{"modulation":"8-QAM","code_rate":"2/3","rate":2.0,"fit":{"p":0.65,"q":0.59,"a":0.12,"b":6.19,"c":3.52,"k":75.99}},{"modulation":"16-QAM","code_rate":"3/4","rate":3.0,"fit":{"p":0.46,"q":0.67,"a":0.06,"b":10.37,"c":5.13,"k":6.77}},{"modulation":"32-QAM","code_rate":"4/5","rate":4.0,"fit":{"p":0.38,"q":0.58,"a":0.07,"b":24.09,"c":2.21,"k":6.5}}],"max_search_steps":20000,"method":"monte_carlo","frames":1000000,"seed":7,"fading":{"model":"rayleigh"},"csi":{"correlation":1.0,"error_std_db":1.0,"error_bound_db":0.0},"power_statistics":true,"relay_snr":"exact"}','{"position":78,"chunk_frames":16384,"block_points":1,"tally":{"modes":[[408.0,167.0,7403.0,52539.0,187457.0,79207.0,499.0],[65.0,6.0,21.0,10528.0,79541.0,128380.0,109139.0],[1953.0,633.0,21136.0,88174.0,167613.0,31763.0,24.0],[215.0,34.0,89.0,11034.0,77975.0,123754.0,98195.0]],"unfinished":[0.0,0.0,0.0,0.0],"source_power":[1487368.206903861,348486.6451347173,1095292.1987043275,319910.05030841567],"relay_powers":[[61176.27758994189,90106.55317107955,89617.58722297147,117313.30662320257,118050.06848697978],[203515.3400181098,303247.162957,302144.98934574716,403834.2094568401,404461.65308561927],[129691.0,126929.0,126526.0,117622.0,117918.0],[130151.0,127470.0,127064.0,118562.0,118915.0]],"relay_frames":[[149680.0,139972.0,139679.0,112283.0,112930.0],[137927.0,134629.0,134257.0,123976.0,124441.0],[129691.0,126929.0,126526.0,117622.0,117918.0],[130151.0,127470.0,127064.0,118562.0,118915.0]],"leaked":[97155.0,143876.0,70156.0,135494.0],"lost":[66751.0,89981.0,59632.0,84944.0],"delivered":[272733.5,367545.0,229349.5,345958.75],"delivered_securely":[171697.75,147593.5,166144.25,141492.5]}}',NULL);
CREATE INDEX jobs_by_status ON jobs (status);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',1);
COMMIT;
PRAGMA user_version = 1;
