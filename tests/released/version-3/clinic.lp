% An ncd-hybrid instance.
format_version(3).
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
capacity(4, "Cardiology", "Cardiologist B", 540, 120).
capacity(4, "Cardiology", 120).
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
catch_up(true).
notice(2).
clinic_name("Example Clinic").
clinic_phone("555-0100").
instructions("Blood test", "Come fasting since midnight. Water is fine.").
instructions("Retinal exam", "Do not drive for four hours afterwards.").
instructions("Contrast CT", "Bring the list of your medicines.").
longest_stay("Patient 02", 90).
longest_stay("Patient 04", 90).
phone("Patient 01", "555-0101").
phone("Patient 02", "555-0102").
phone("Patient 03", "555-0103").
phone("Patient 04", "555-0104").
phone("Patient 05", "555-0105").
phone("Patient 06", "555-0106").
phone("Patient 07", "555-0107").
phone("Patient 08", "555-0108").
phone("Patient 09", "555-0109").
phone("Patient 10", "555-0110").
phone("Patient 11", "555-0111").
phone("Patient 12", "555-0112").
step("Diabetes", review, ("Blood test", "Diabetes visit"), 1, 14, (), 2).
step("Diabetes", screening, ("Retinal exam", "Foot check"), 8, 0, (), 3).
step("Heart failure", review, ("ECG", "Cardiology visit"), 1, 14, (), 2).
step("Heart failure", imaging, "Echocardiogram", 8, 0, (), 3).
step("COPD", review, ("Spirometry", "Lung visit"), 1, 21, (), 3).
step("COPD", "test before scan", "Blood test", 4, 0, (), 3).
step("COPD", scan, "Contrast CT", 8, 0, (), 3).
step("COPD", "kidney check", "Blood test", 12, 0, (), 3).
enrolment("Patient 01", "Heart failure", -6, 1).
enrolment("Patient 01", "Diabetes", -5, 1).
enrolment("Patient 02", "Heart failure", -4, 1).
enrolment("Patient 02", "COPD", -6, 1).
enrolment("Patient 03", "Diabetes", -5, 1).
enrolment("Patient 04", "Diabetes", -6, 1).
enrolment("Patient 04", "COPD", -4, 1).
enrolment("Patient 05", "Heart failure", -11, 1).
enrolment("Patient 06", "Heart failure", -5, 1).
enrolment("Patient 07", "Diabetes", -4, 1).
enrolment("Patient 08", "Diabetes", -5, 1).
enrolment("Patient 09", "COPD", -5, 1).
enrolment("Patient 10", "Heart failure", -5, 1).
enrolment("Patient 10", "Diabetes", -3, 1).
enrolment("Patient 11", "Diabetes", -6, 1).
enrolment("Patient 12", "Heart failure", -6, 1).
enrolment("Patient 12", "COPD", 1, 1).
weekly_shift(0, "Laboratory", "Nurse A", 480, 570).
weekly_shift(1, "Laboratory", "Nurse A", 480, 570).
weekly_shift(2, "Laboratory", "Nurse A", 480, 570).
weekly_shift(3, "Laboratory", "Nurse A", 480, 570).
weekly_shift(4, "Laboratory", "Nurse A", 480, 570).
weekly_shift(0, "Cardiology", "Cardiologist A", 540, 660).
weekly_shift(2, "Cardiology", "Cardiologist A", 540, 660).
weekly_shift(2, "Cardiology", "Cardiologist A", 840, 900).
weekly_shift(3, "Cardiology", "Cardiologist B", 540, 630).
weekly_shift(0, "Diabetology", "Diabetologist A", 540, 630).
weekly_shift(1, "Diabetology", "Diabetologist A", 540, 630).
weekly_shift(2, "Diabetology", "Diabetologist A", 540, 630).
weekly_shift(1, "Diabetology", "Nurse B", 540, 630).
weekly_shift(3, "Diabetology", "Nurse B", 540, 630).
weekly_shift(1, "Ophthalmology", "Optometrist A", 540, 630).
weekly_shift(3, "Ophthalmology", "Optometrist A", 540, 630).
weekly_shift(1, "Radiology", "Radiographer A", 600, 690).
weekly_shift(4, "Radiology", "Radiographer A", 600, 690).
weekly_shift(0, "Pulmonology", "Pulmonologist A", 600, 720).
weekly_shift(2, "Pulmonology", "Pulmonologist A", 600, 720).
closure(19, 19).
closure(5, 5, "Radiology").
closure(10, 10, "Cardiology", "Cardiologist A", 540, 600).
absence("Patient 07", 8, 12).
provider("Diabetes visit", "Diabetologist A").
provider("Cardiology visit", "Cardiologist A", "Patient 01").
provider("Cardiology visit", "Cardiologist B", "Patient 06").
service_hours("Blood test", 480, 540).
availability("Patient 08", 1, 480, 600).
availability("Patient 08", 2, 480, 600).
availability("Patient 08", 3, 480, 600).
order("Blood test", "Diabetes visit", 30).
order("ECG", "Cardiology visit", 0).
order("Spirometry", "Lung visit", 0).
walk("Diabetology", "Ophthalmology", 10).
walk("Laboratory", "Radiology", 10).
equipment("Examination room", 1, ("Diabetes visit", "Foot check")).
prerequisite("Contrast CT", "Blood test", 1, 10).
history("Patient 02", "Blood test", -9).
missed("Patient 08", -5).
decision("Patient 03", "Diabetes/1/review/2", done, 10).
decision("Patient 09", "extra ECG", extend, 23).
decision("Patient 01", "Heart failure/1/review/2", operator, (), "Cardiologist B").
decision("Patient 07", "Diabetes/1/screening/1", skip).
calendar_start("2027-03-08").
single_packet("Patient 09", "extra ECG", 17, 15, 19).
single_packet_service("Patient 09", "extra ECG", "ECG").
pin("Patient 01", "Cardiology visit", -6).
pin_operator("Patient 01", "Cardiology visit", -6, "Cardiologist A").
pin_start("Patient 01", "Cardiology visit", -6, 570).
