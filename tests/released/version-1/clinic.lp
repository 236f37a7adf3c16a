% An ncd-hybrid instance.
format_version(1).
horizon(1..28).
care_unit("Laboratory").
service("Blood test", "Laboratory", 15, 0).
care_unit("Cardiology").
service("ECG", "Cardiology", 20, 0).
service("Echocardiogram", "Cardiology", 40, 0).
service("Cardiology visit", "Cardiology", 30, 0).
care_unit("Diabetology").
service("Diabetes visit", "Diabetology", 30, 0).
service("Foot check", "Diabetology", 20, 0).
care_unit("Ophthalmology").
service("Retinal exam", "Ophthalmology", 30, 0).
care_unit("Radiology").
service("Contrast CT", "Radiology", 45, 0).
care_unit("Pulmonology").
service("Spirometry", "Pulmonology", 30, 0).
service("Lung visit", "Pulmonology", 30, 0).
capacity(1, "Cardiology", "Cardiologist A", 540, 90).
capacity(1, "Diabetology", "Diabetologist A", 510, 90).
capacity(1, "Laboratory", "Nurse A", 480, 60).
capacity(1, "Pulmonology", "Pulmonologist A", 600, 120).
capacity(2, "Diabetology", "Diabetologist A", 510, 90).
capacity(2, "Diabetology", "Nurse B", 540, 60).
capacity(2, "Laboratory", "Nurse A", 480, 60).
capacity(2, "Ophthalmology", "Optometrist A", 540, 60).
capacity(2, "Radiology", "Radiographer A", 600, 90).
capacity(3, "Cardiology", "Cardiologist A", 540, 90).
capacity(3, "Cardiology", "Cardiologist A", 840, 60).
capacity(3, "Diabetology", "Diabetologist A", 510, 90).
capacity(3, "Laboratory", "Nurse A", 480, 60).
capacity(3, "Pulmonology", "Pulmonologist A", 600, 120).
capacity(4, "Cardiology", "Cardiologist B", 540, 90).
capacity(4, "Diabetology", "Nurse B", 540, 45).
capacity(4, "Laboratory", "Nurse A", 480, 60).
capacity(4, "Ophthalmology", "Optometrist A", 540, 60).
capacity(5, "Laboratory", "Nurse A", 480, 60).
capacity(5, "Radiology", "Radiographer A", 600, 90).
capacity(8, "Cardiology", "Cardiologist A", 540, 90).
capacity(8, "Diabetology", "Diabetologist A", 510, 90).
capacity(8, "Laboratory", "Nurse A", 480, 60).
capacity(8, "Pulmonology", "Pulmonologist A", 600, 120).
capacity(9, "Diabetology", "Diabetologist A", 510, 90).
capacity(9, "Diabetology", "Nurse B", 540, 60).
capacity(9, "Laboratory", "Nurse A", 480, 60).
capacity(9, "Ophthalmology", "Optometrist A", 540, 60).
capacity(9, "Radiology", "Radiographer A", 600, 90).
capacity(10, "Cardiology", "Cardiologist A", 540, 90).
capacity(10, "Cardiology", "Cardiologist A", 840, 60).
capacity(10, "Diabetology", "Diabetologist A", 510, 90).
capacity(10, "Laboratory", "Nurse A", 480, 60).
capacity(10, "Pulmonology", "Pulmonologist A", 600, 120).
capacity(11, "Cardiology", "Cardiologist B", 540, 120).
capacity(11, "Diabetology", "Nurse B", 540, 45).
capacity(11, "Laboratory", "Nurse A", 480, 60).
capacity(11, "Ophthalmology", "Optometrist A", 540, 60).
capacity(12, "Laboratory", "Nurse A", 480, 60).
capacity(15, "Diabetology", "Diabetologist A", 510, 90).
capacity(15, "Laboratory", "Nurse A", 480, 60).
capacity(15, "Pulmonology", "Pulmonologist A", 600, 120).
capacity(16, "Diabetology", "Diabetologist A", 510, 90).
capacity(16, "Diabetology", "Nurse B", 540, 60).
capacity(16, "Laboratory", "Nurse A", 480, 60).
capacity(16, "Ophthalmology", "Optometrist A", 540, 60).
capacity(16, "Radiology", "Radiographer A", 600, 90).
capacity(17, "Cardiology", "Cardiologist A", 540, 90).
capacity(17, "Cardiology", "Cardiologist A", 840, 60).
capacity(17, "Diabetology", "Diabetologist A", 510, 90).
capacity(17, "Laboratory", "Nurse A", 480, 60).
capacity(17, "Pulmonology", "Pulmonologist A", 600, 120).
capacity(18, "Cardiology", "Cardiologist B", 540, 90).
capacity(18, "Diabetology", "Nurse B", 540, 45).
capacity(18, "Laboratory", "Nurse A", 480, 60).
capacity(18, "Ophthalmology", "Optometrist A", 540, 60).
capacity(19, "Laboratory", "Nurse A", 480, 60).
capacity(19, "Radiology", "Radiographer A", 600, 90).
capacity(22, "Cardiology", "Cardiologist A", 540, 90).
capacity(22, "Diabetology", "Diabetologist A", 510, 90).
capacity(22, "Laboratory", "Nurse A", 480, 60).
capacity(22, "Pulmonology", "Pulmonologist A", 600, 120).
capacity(23, "Diabetology", "Diabetologist A", 510, 90).
capacity(23, "Diabetology", "Nurse B", 540, 60).
capacity(23, "Laboratory", "Nurse A", 480, 60).
capacity(23, "Ophthalmology", "Optometrist A", 540, 60).
capacity(23, "Radiology", "Radiographer A", 600, 90).
capacity(24, "Cardiology", "Cardiologist A", 540, 90).
capacity(24, "Cardiology", "Cardiologist A", 840, 60).
capacity(24, "Diabetology", "Diabetologist A", 510, 90).
capacity(24, "Laboratory", "Nurse A", 480, 60).
capacity(24, "Pulmonology", "Pulmonologist A", 600, 120).
capacity(25, "Cardiology", "Cardiologist B", 540, 90).
capacity(25, "Diabetology", "Nurse B", 540, 45).
capacity(25, "Laboratory", "Nurse A", 480, 60).
capacity(25, "Ophthalmology", "Optometrist A", 540, 60).
capacity(1, "Cardiology", 90).
capacity(1, "Diabetology", 90).
capacity(1, "Laboratory", 60).
capacity(1, "Pulmonology", 120).
capacity(2, "Diabetology", 150).
capacity(2, "Laboratory", 60).
capacity(2, "Ophthalmology", 60).
capacity(2, "Radiology", 90).
capacity(3, "Cardiology", 150).
capacity(3, "Diabetology", 90).
capacity(3, "Laboratory", 60).
capacity(3, "Pulmonology", 120).
capacity(4, "Cardiology", 90).
capacity(4, "Diabetology", 45).
capacity(4, "Laboratory", 60).
capacity(4, "Ophthalmology", 60).
capacity(5, "Laboratory", 60).
capacity(5, "Radiology", 90).
capacity(8, "Cardiology", 90).
capacity(8, "Diabetology", 90).
capacity(8, "Laboratory", 60).
capacity(8, "Pulmonology", 120).
capacity(9, "Diabetology", 150).
capacity(9, "Laboratory", 60).
capacity(9, "Ophthalmology", 60).
capacity(9, "Radiology", 90).
capacity(10, "Cardiology", 150).
capacity(10, "Diabetology", 90).
capacity(10, "Laboratory", 60).
capacity(10, "Pulmonology", 120).
capacity(11, "Cardiology", 120).
capacity(11, "Diabetology", 45).
capacity(11, "Laboratory", 60).
capacity(11, "Ophthalmology", 60).
capacity(12, "Laboratory", 60).
capacity(15, "Diabetology", 90).
capacity(15, "Laboratory", 60).
capacity(15, "Pulmonology", 120).
capacity(16, "Diabetology", 150).
capacity(16, "Laboratory", 60).
capacity(16, "Ophthalmology", 60).
capacity(16, "Radiology", 90).
capacity(17, "Cardiology", 150).
capacity(17, "Diabetology", 90).
capacity(17, "Laboratory", 60).
capacity(17, "Pulmonology", 120).
capacity(18, "Cardiology", 90).
capacity(18, "Diabetology", 45).
capacity(18, "Laboratory", 60).
capacity(18, "Ophthalmology", 60).
capacity(19, "Laboratory", 60).
capacity(19, "Radiology", 90).
capacity(22, "Cardiology", 90).
capacity(22, "Diabetology", 90).
capacity(22, "Laboratory", 60).
capacity(22, "Pulmonology", 120).
capacity(23, "Diabetology", 150).
capacity(23, "Laboratory", 60).
capacity(23, "Ophthalmology", 60).
capacity(23, "Radiology", 90).
capacity(24, "Cardiology", 150).
capacity(24, "Diabetology", 90).
capacity(24, "Laboratory", 60).
capacity(24, "Pulmonology", 120).
capacity(25, "Cardiology", 90).
capacity(25, "Diabetology", 45).
capacity(25, "Laboratory", 60).
capacity(25, "Ophthalmology", 60).
interdiction("Contrast CT", "Retinal exam", 2).
interdiction("Spirometry", "ECG", 1).
necessity("Contrast CT", "Blood test", (2, 5)).
patient("Patient 01"). priority("Patient 01", 3).
patient("Patient 02"). priority("Patient 02", 3).
patient("Patient 03"). priority("Patient 03", 2).
patient("Patient 04"). priority("Patient 04", 2).
patient("Patient 05"). priority("Patient 05", 2).
patient("Patient 06"). priority("Patient 06", 2).
patient("Patient 07"). priority("Patient 07", 1).
patient("Patient 08"). priority("Patient 08", 1).
patient("Patient 09"). priority("Patient 09", 1).
patient("Patient 10"). priority("Patient 10", 1).
patient("Patient 11"). priority("Patient 11", 1).
patient("Patient 12"). priority("Patient 12", 1).
service_in_packet(pkt0, "Blood test"). service_in_packet(pkt0, "Diabetes visit").
service_in_packet(pkt1, "Retinal exam"). service_in_packet(pkt1, "Foot check").
service_in_packet(pkt2, "ECG"). service_in_packet(pkt2, "Cardiology visit").
service_in_packet(pkt3, "Echocardiogram").
service_in_packet(pkt4, "Spirometry"). service_in_packet(pkt4, "Lung visit").
service_in_packet(pkt5, "Contrast CT").
service_in_packet(pkt6, "Blood test").
patient_follows_protocol("Patient 01", "Heart failure").
protocol_iteration_start("Patient 01", "Heart failure", 1, 1).
packet_instance("Patient 01", "Heart failure", 1, review). packet_type("Patient 01", "Heart failure", 1, review, pkt2). packet_start("Patient 01", "Heart failure", 1, review, 1). packet_frequency("Patient 01", "Heart failure", 1, review, 14). freq_wrt("Patient 01", "Heart failure", 1, review, start_date). packet_tolerance("Patient 01", "Heart failure", 1, review, 2). n_occurrences("Patient 01", "Heart failure", 1, review, 2).
packet_instance("Patient 01", "Heart failure", 1, imaging). packet_type("Patient 01", "Heart failure", 1, imaging, pkt3). packet_start("Patient 01", "Heart failure", 1, imaging, 8). packet_frequency("Patient 01", "Heart failure", 1, imaging, 0). freq_wrt("Patient 01", "Heart failure", 1, imaging, start_date). packet_tolerance("Patient 01", "Heart failure", 1, imaging, 3). n_occurrences("Patient 01", "Heart failure", 1, imaging, 1).
patient_follows_protocol("Patient 01", "Diabetes").
protocol_iteration_start("Patient 01", "Diabetes", 1, 2).
packet_instance("Patient 01", "Diabetes", 1, review). packet_type("Patient 01", "Diabetes", 1, review, pkt0). packet_start("Patient 01", "Diabetes", 1, review, 1). packet_frequency("Patient 01", "Diabetes", 1, review, 14). freq_wrt("Patient 01", "Diabetes", 1, review, start_date). packet_tolerance("Patient 01", "Diabetes", 1, review, 2). n_occurrences("Patient 01", "Diabetes", 1, review, 2).
packet_instance("Patient 01", "Diabetes", 1, screening). packet_type("Patient 01", "Diabetes", 1, screening, pkt1). packet_start("Patient 01", "Diabetes", 1, screening, 8). packet_frequency("Patient 01", "Diabetes", 1, screening, 0). freq_wrt("Patient 01", "Diabetes", 1, screening, start_date). packet_tolerance("Patient 01", "Diabetes", 1, screening, 3). n_occurrences("Patient 01", "Diabetes", 1, screening, 1).
patient_follows_protocol("Patient 02", "Heart failure").
protocol_iteration_start("Patient 02", "Heart failure", 1, 3).
packet_instance("Patient 02", "Heart failure", 1, review). packet_type("Patient 02", "Heart failure", 1, review, pkt2). packet_start("Patient 02", "Heart failure", 1, review, 1). packet_frequency("Patient 02", "Heart failure", 1, review, 14). freq_wrt("Patient 02", "Heart failure", 1, review, start_date). packet_tolerance("Patient 02", "Heart failure", 1, review, 2). n_occurrences("Patient 02", "Heart failure", 1, review, 2).
packet_instance("Patient 02", "Heart failure", 1, imaging). packet_type("Patient 02", "Heart failure", 1, imaging, pkt3). packet_start("Patient 02", "Heart failure", 1, imaging, 8). packet_frequency("Patient 02", "Heart failure", 1, imaging, 0). freq_wrt("Patient 02", "Heart failure", 1, imaging, start_date). packet_tolerance("Patient 02", "Heart failure", 1, imaging, 3). n_occurrences("Patient 02", "Heart failure", 1, imaging, 1).
patient_follows_protocol("Patient 02", "COPD").
protocol_iteration_start("Patient 02", "COPD", 1, 1).
packet_instance("Patient 02", "COPD", 1, review). packet_type("Patient 02", "COPD", 1, review, pkt4). packet_start("Patient 02", "COPD", 1, review, 1). packet_frequency("Patient 02", "COPD", 1, review, 21). freq_wrt("Patient 02", "COPD", 1, review, start_date). packet_tolerance("Patient 02", "COPD", 1, review, 3). n_occurrences("Patient 02", "COPD", 1, review, 2).
packet_instance("Patient 02", "COPD", 1, scan). packet_type("Patient 02", "COPD", 1, scan, pkt5). packet_start("Patient 02", "COPD", 1, scan, 8). packet_frequency("Patient 02", "COPD", 1, scan, 0). freq_wrt("Patient 02", "COPD", 1, scan, start_date). packet_tolerance("Patient 02", "COPD", 1, scan, 3). n_occurrences("Patient 02", "COPD", 1, scan, 1).
packet_instance("Patient 02", "COPD", 1, "kidney check"). packet_type("Patient 02", "COPD", 1, "kidney check", pkt6). packet_start("Patient 02", "COPD", 1, "kidney check", 12). packet_frequency("Patient 02", "COPD", 1, "kidney check", 0). freq_wrt("Patient 02", "COPD", 1, "kidney check", start_date). packet_tolerance("Patient 02", "COPD", 1, "kidney check", 3). n_occurrences("Patient 02", "COPD", 1, "kidney check", 1).
patient_follows_protocol("Patient 03", "Diabetes").
protocol_iteration_start("Patient 03", "Diabetes", 1, 2).
packet_instance("Patient 03", "Diabetes", 1, review). packet_type("Patient 03", "Diabetes", 1, review, pkt0). packet_start("Patient 03", "Diabetes", 1, review, 1). packet_frequency("Patient 03", "Diabetes", 1, review, 14). freq_wrt("Patient 03", "Diabetes", 1, review, start_date). packet_tolerance("Patient 03", "Diabetes", 1, review, 2). n_occurrences("Patient 03", "Diabetes", 1, review, 2).
packet_instance("Patient 03", "Diabetes", 1, screening). packet_type("Patient 03", "Diabetes", 1, screening, pkt1). packet_start("Patient 03", "Diabetes", 1, screening, 8). packet_frequency("Patient 03", "Diabetes", 1, screening, 0). freq_wrt("Patient 03", "Diabetes", 1, screening, start_date). packet_tolerance("Patient 03", "Diabetes", 1, screening, 3). n_occurrences("Patient 03", "Diabetes", 1, screening, 1).
patient_follows_protocol("Patient 04", "Diabetes").
protocol_iteration_start("Patient 04", "Diabetes", 1, 1).
packet_instance("Patient 04", "Diabetes", 1, review). packet_type("Patient 04", "Diabetes", 1, review, pkt0). packet_start("Patient 04", "Diabetes", 1, review, 1). packet_frequency("Patient 04", "Diabetes", 1, review, 14). freq_wrt("Patient 04", "Diabetes", 1, review, start_date). packet_tolerance("Patient 04", "Diabetes", 1, review, 2). n_occurrences("Patient 04", "Diabetes", 1, review, 2).
packet_instance("Patient 04", "Diabetes", 1, screening). packet_type("Patient 04", "Diabetes", 1, screening, pkt1). packet_start("Patient 04", "Diabetes", 1, screening, 8). packet_frequency("Patient 04", "Diabetes", 1, screening, 0). freq_wrt("Patient 04", "Diabetes", 1, screening, start_date). packet_tolerance("Patient 04", "Diabetes", 1, screening, 3). n_occurrences("Patient 04", "Diabetes", 1, screening, 1).
patient_follows_protocol("Patient 04", "COPD").
protocol_iteration_start("Patient 04", "COPD", 1, 3).
packet_instance("Patient 04", "COPD", 1, review). packet_type("Patient 04", "COPD", 1, review, pkt4). packet_start("Patient 04", "COPD", 1, review, 1). packet_frequency("Patient 04", "COPD", 1, review, 21). freq_wrt("Patient 04", "COPD", 1, review, start_date). packet_tolerance("Patient 04", "COPD", 1, review, 3). n_occurrences("Patient 04", "COPD", 1, review, 2).
packet_instance("Patient 04", "COPD", 1, scan). packet_type("Patient 04", "COPD", 1, scan, pkt5). packet_start("Patient 04", "COPD", 1, scan, 8). packet_frequency("Patient 04", "COPD", 1, scan, 0). freq_wrt("Patient 04", "COPD", 1, scan, start_date). packet_tolerance("Patient 04", "COPD", 1, scan, 3). n_occurrences("Patient 04", "COPD", 1, scan, 1).
packet_instance("Patient 04", "COPD", 1, "kidney check"). packet_type("Patient 04", "COPD", 1, "kidney check", pkt6). packet_start("Patient 04", "COPD", 1, "kidney check", 12). packet_frequency("Patient 04", "COPD", 1, "kidney check", 0). freq_wrt("Patient 04", "COPD", 1, "kidney check", start_date). packet_tolerance("Patient 04", "COPD", 1, "kidney check", 3). n_occurrences("Patient 04", "COPD", 1, "kidney check", 1).
patient_follows_protocol("Patient 05", "Heart failure").
protocol_iteration_start("Patient 05", "Heart failure", 1, -4).
packet_instance("Patient 05", "Heart failure", 1, review). packet_type("Patient 05", "Heart failure", 1, review, pkt2). packet_start("Patient 05", "Heart failure", 1, review, 1). packet_frequency("Patient 05", "Heart failure", 1, review, 14). freq_wrt("Patient 05", "Heart failure", 1, review, start_date). packet_tolerance("Patient 05", "Heart failure", 1, review, 2). n_occurrences("Patient 05", "Heart failure", 1, review, 3).
packet_instance("Patient 05", "Heart failure", 1, imaging). packet_type("Patient 05", "Heart failure", 1, imaging, pkt3). packet_start("Patient 05", "Heart failure", 1, imaging, 8). packet_frequency("Patient 05", "Heart failure", 1, imaging, 0). freq_wrt("Patient 05", "Heart failure", 1, imaging, start_date). packet_tolerance("Patient 05", "Heart failure", 1, imaging, 3). n_occurrences("Patient 05", "Heart failure", 1, imaging, 1).
patient_follows_protocol("Patient 06", "Heart failure").
protocol_iteration_start("Patient 06", "Heart failure", 1, 2).
packet_instance("Patient 06", "Heart failure", 1, review). packet_type("Patient 06", "Heart failure", 1, review, pkt2). packet_start("Patient 06", "Heart failure", 1, review, 1). packet_frequency("Patient 06", "Heart failure", 1, review, 14). freq_wrt("Patient 06", "Heart failure", 1, review, start_date). packet_tolerance("Patient 06", "Heart failure", 1, review, 2). n_occurrences("Patient 06", "Heart failure", 1, review, 2).
packet_instance("Patient 06", "Heart failure", 1, imaging). packet_type("Patient 06", "Heart failure", 1, imaging, pkt3). packet_start("Patient 06", "Heart failure", 1, imaging, 8). packet_frequency("Patient 06", "Heart failure", 1, imaging, 0). freq_wrt("Patient 06", "Heart failure", 1, imaging, start_date). packet_tolerance("Patient 06", "Heart failure", 1, imaging, 3). n_occurrences("Patient 06", "Heart failure", 1, imaging, 1).
patient_follows_protocol("Patient 07", "Diabetes").
protocol_iteration_start("Patient 07", "Diabetes", 1, 3).
packet_instance("Patient 07", "Diabetes", 1, review). packet_type("Patient 07", "Diabetes", 1, review, pkt0). packet_start("Patient 07", "Diabetes", 1, review, 1). packet_frequency("Patient 07", "Diabetes", 1, review, 14). freq_wrt("Patient 07", "Diabetes", 1, review, start_date). packet_tolerance("Patient 07", "Diabetes", 1, review, 2). n_occurrences("Patient 07", "Diabetes", 1, review, 2).
packet_instance("Patient 07", "Diabetes", 1, screening). packet_type("Patient 07", "Diabetes", 1, screening, pkt1). packet_start("Patient 07", "Diabetes", 1, screening, 8). packet_frequency("Patient 07", "Diabetes", 1, screening, 0). freq_wrt("Patient 07", "Diabetes", 1, screening, start_date). packet_tolerance("Patient 07", "Diabetes", 1, screening, 3). n_occurrences("Patient 07", "Diabetes", 1, screening, 1).
patient_follows_protocol("Patient 08", "Diabetes").
protocol_iteration_start("Patient 08", "Diabetes", 1, 2).
packet_instance("Patient 08", "Diabetes", 1, review). packet_type("Patient 08", "Diabetes", 1, review, pkt0). packet_start("Patient 08", "Diabetes", 1, review, 1). packet_frequency("Patient 08", "Diabetes", 1, review, 14). freq_wrt("Patient 08", "Diabetes", 1, review, start_date). packet_tolerance("Patient 08", "Diabetes", 1, review, 2). n_occurrences("Patient 08", "Diabetes", 1, review, 2).
packet_instance("Patient 08", "Diabetes", 1, screening). packet_type("Patient 08", "Diabetes", 1, screening, pkt1). packet_start("Patient 08", "Diabetes", 1, screening, 8). packet_frequency("Patient 08", "Diabetes", 1, screening, 0). freq_wrt("Patient 08", "Diabetes", 1, screening, start_date). packet_tolerance("Patient 08", "Diabetes", 1, screening, 3). n_occurrences("Patient 08", "Diabetes", 1, screening, 1).
patient_follows_protocol("Patient 09", "COPD").
protocol_iteration_start("Patient 09", "COPD", 1, 2).
packet_instance("Patient 09", "COPD", 1, review). packet_type("Patient 09", "COPD", 1, review, pkt4). packet_start("Patient 09", "COPD", 1, review, 1). packet_frequency("Patient 09", "COPD", 1, review, 21). freq_wrt("Patient 09", "COPD", 1, review, start_date). packet_tolerance("Patient 09", "COPD", 1, review, 3). n_occurrences("Patient 09", "COPD", 1, review, 2).
packet_instance("Patient 09", "COPD", 1, scan). packet_type("Patient 09", "COPD", 1, scan, pkt5). packet_start("Patient 09", "COPD", 1, scan, 8). packet_frequency("Patient 09", "COPD", 1, scan, 0). freq_wrt("Patient 09", "COPD", 1, scan, start_date). packet_tolerance("Patient 09", "COPD", 1, scan, 3). n_occurrences("Patient 09", "COPD", 1, scan, 1).
packet_instance("Patient 09", "COPD", 1, "kidney check"). packet_type("Patient 09", "COPD", 1, "kidney check", pkt6). packet_start("Patient 09", "COPD", 1, "kidney check", 12). packet_frequency("Patient 09", "COPD", 1, "kidney check", 0). freq_wrt("Patient 09", "COPD", 1, "kidney check", start_date). packet_tolerance("Patient 09", "COPD", 1, "kidney check", 3). n_occurrences("Patient 09", "COPD", 1, "kidney check", 1).
patient_follows_protocol("Patient 10", "Heart failure").
protocol_iteration_start("Patient 10", "Heart failure", 1, 2).
packet_instance("Patient 10", "Heart failure", 1, review). packet_type("Patient 10", "Heart failure", 1, review, pkt2). packet_start("Patient 10", "Heart failure", 1, review, 1). packet_frequency("Patient 10", "Heart failure", 1, review, 14). freq_wrt("Patient 10", "Heart failure", 1, review, start_date). packet_tolerance("Patient 10", "Heart failure", 1, review, 2). n_occurrences("Patient 10", "Heart failure", 1, review, 2).
packet_instance("Patient 10", "Heart failure", 1, imaging). packet_type("Patient 10", "Heart failure", 1, imaging, pkt3). packet_start("Patient 10", "Heart failure", 1, imaging, 8). packet_frequency("Patient 10", "Heart failure", 1, imaging, 0). freq_wrt("Patient 10", "Heart failure", 1, imaging, start_date). packet_tolerance("Patient 10", "Heart failure", 1, imaging, 3). n_occurrences("Patient 10", "Heart failure", 1, imaging, 1).
patient_follows_protocol("Patient 10", "Diabetes").
protocol_iteration_start("Patient 10", "Diabetes", 1, 4).
packet_instance("Patient 10", "Diabetes", 1, review). packet_type("Patient 10", "Diabetes", 1, review, pkt0). packet_start("Patient 10", "Diabetes", 1, review, 1). packet_frequency("Patient 10", "Diabetes", 1, review, 14). freq_wrt("Patient 10", "Diabetes", 1, review, start_date). packet_tolerance("Patient 10", "Diabetes", 1, review, 2). n_occurrences("Patient 10", "Diabetes", 1, review, 2).
packet_instance("Patient 10", "Diabetes", 1, screening). packet_type("Patient 10", "Diabetes", 1, screening, pkt1). packet_start("Patient 10", "Diabetes", 1, screening, 8). packet_frequency("Patient 10", "Diabetes", 1, screening, 0). freq_wrt("Patient 10", "Diabetes", 1, screening, start_date). packet_tolerance("Patient 10", "Diabetes", 1, screening, 3). n_occurrences("Patient 10", "Diabetes", 1, screening, 1).
patient_follows_protocol("Patient 11", "Diabetes").
protocol_iteration_start("Patient 11", "Diabetes", 1, 1).
packet_instance("Patient 11", "Diabetes", 1, review). packet_type("Patient 11", "Diabetes", 1, review, pkt0). packet_start("Patient 11", "Diabetes", 1, review, 1). packet_frequency("Patient 11", "Diabetes", 1, review, 14). freq_wrt("Patient 11", "Diabetes", 1, review, start_date). packet_tolerance("Patient 11", "Diabetes", 1, review, 2). n_occurrences("Patient 11", "Diabetes", 1, review, 2).
packet_instance("Patient 11", "Diabetes", 1, screening). packet_type("Patient 11", "Diabetes", 1, screening, pkt1). packet_start("Patient 11", "Diabetes", 1, screening, 8). packet_frequency("Patient 11", "Diabetes", 1, screening, 0). freq_wrt("Patient 11", "Diabetes", 1, screening, start_date). packet_tolerance("Patient 11", "Diabetes", 1, screening, 3). n_occurrences("Patient 11", "Diabetes", 1, screening, 1).
patient_follows_protocol("Patient 12", "Heart failure").
protocol_iteration_start("Patient 12", "Heart failure", 1, 1).
packet_instance("Patient 12", "Heart failure", 1, review). packet_type("Patient 12", "Heart failure", 1, review, pkt2). packet_start("Patient 12", "Heart failure", 1, review, 1). packet_frequency("Patient 12", "Heart failure", 1, review, 14). freq_wrt("Patient 12", "Heart failure", 1, review, start_date). packet_tolerance("Patient 12", "Heart failure", 1, review, 2). n_occurrences("Patient 12", "Heart failure", 1, review, 2).
packet_instance("Patient 12", "Heart failure", 1, imaging). packet_type("Patient 12", "Heart failure", 1, imaging, pkt3). packet_start("Patient 12", "Heart failure", 1, imaging, 8). packet_frequency("Patient 12", "Heart failure", 1, imaging, 0). freq_wrt("Patient 12", "Heart failure", 1, imaging, start_date). packet_tolerance("Patient 12", "Heart failure", 1, imaging, 3). n_occurrences("Patient 12", "Heart failure", 1, imaging, 1).
patient_follows_protocol("Patient 12", "COPD").
protocol_iteration_start("Patient 12", "COPD", 1, 8).
packet_instance("Patient 12", "COPD", 1, review). packet_type("Patient 12", "COPD", 1, review, pkt4). packet_start("Patient 12", "COPD", 1, review, 1). packet_frequency("Patient 12", "COPD", 1, review, 21). freq_wrt("Patient 12", "COPD", 1, review, start_date). packet_tolerance("Patient 12", "COPD", 1, review, 3). n_occurrences("Patient 12", "COPD", 1, review, 1).
packet_instance("Patient 12", "COPD", 1, scan). packet_type("Patient 12", "COPD", 1, scan, pkt5). packet_start("Patient 12", "COPD", 1, scan, 8). packet_frequency("Patient 12", "COPD", 1, scan, 0). freq_wrt("Patient 12", "COPD", 1, scan, start_date). packet_tolerance("Patient 12", "COPD", 1, scan, 3). n_occurrences("Patient 12", "COPD", 1, scan, 1).
packet_instance("Patient 12", "COPD", 1, "kidney check"). packet_type("Patient 12", "COPD", 1, "kidney check", pkt6). packet_start("Patient 12", "COPD", 1, "kidney check", 12). packet_frequency("Patient 12", "COPD", 1, "kidney check", 0). freq_wrt("Patient 12", "COPD", 1, "kidney check", start_date). packet_tolerance("Patient 12", "COPD", 1, "kidney check", 3). n_occurrences("Patient 12", "COPD", 1, "kidney check", 1).
calendar_start("2027-03-01").
single_packet("Patient 09", "extra ECG", 24, 22, 26).
single_packet_service("Patient 09", "extra ECG", "ECG").
absence("Patient 07", 15, 19).
pin("Patient 01", "Cardiology visit", 1).
pin_operator("Patient 01", "Cardiology visit", 1, "Cardiologist A").
pin_start("Patient 01", "Cardiology visit", 1, 570).
