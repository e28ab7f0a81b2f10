"""Names of people and places, by the code page in which an older program would save them."""

NAMES = {
    ("cp1252", "French"): "Hélène François Besançon Nîmes Châlons Angoulême Noël Benoît Jérôme "
    "Sète Créteil Anaïs Béziers Périgueux Mâcon Liège Genève Orléans infirmière maçon",
    ("cp1252", "German"): "Müller Köln Gießen Düsseldorf Jürgen Nürnberg Bäcker Schröder ZÜRICH "
    "Göttingen Weiß Lübeck Mönchengladbach Österreich Straße",
    ("cp1252", "Iberian"): "Muñoz José María Logroño Ávila Córdoba Peña Ibáñez São João Conceição "
    "Guimarães Antônio Simões Évora Lleida-Pirineús Inês Coruña Núñez",
    ("cp1252", "Nordic"): "Malmö Tromsø Århus Søren Bjørn Västerås Næstved Jyväskylä Ålesund "
    "Umeå Hjørring Bærum Bodø Jönköping København",
    ("cp1252", "Icelandic"): "Þórður Guðrún Hafnarfjörður Ísafjörður Sigríður Kópavogur Þorsteinn",
    ("cp1250", "Polish"): "Łódź Kraków Gdańsk Wrocław Poznań Białystok Częstochowa Małgorzata "
    "Wałęsa Elbląg Świdnica Rzeszów Żory Toruń",
    ("cp1250", "Czech"): "Dvořák Plzeň České Budějovice Jiří Přerov Třebíč Děčín Kroměříž Šárka "
    "Havířov Ústí Němec Růžena",
    ("cp1250", "others"): "Győr Pécs Hódmezővásárhely Timişoara Iaşi Constanţa Bacău Brăila "
    "Đorđević Petrović Čačak Varaždin Šibenik Košice",
    ("cp1254", "Turkish"): "Ayşe Yılmaz İstanbul Şanlıurfa Diyarbakır Eskişehir Doğan Muğla Çağla "
    "Kahramanmaraş Işık İzmir Tekirdağ Barış Gümüşhane",
    ("cp1257", "Lithuanian"): "Šiauliai Klaipėda Panevėžys Marijampolė Mažeikiai Kėdainiai Jūratė "
    "Telšiai Tauragė Žydrūnas Kazlauskienė Biržai",
    ("cp1257", "Latvian"): "Rīga Liepāja Jūrmala Rēzekne Jēkabpils Cēsis Bērziņš Jānis Kalniņa "
    "Kuldīga Ķekava Līga",
    ("cp1251", "Cyrillic"): "Харьков Одесса Київ Львів Олена Иван Дмитрий Москва Шевченко София "
    "Пловдив Наталья пекарь Запоріжжя",
    ("cp1253", "Greek"): "Αθήνα Θεσσαλονίκη Ηράκλειο Πάτρα Λάρισα Βόλος Γιώργος Μαρία Χανιά Νίκος",
    ("cp1255", "Hebrew"): "חיפה ירושלים אשדוד נתניה חולון רחובות אילת דוד שרה כהן לוי עכו אברהם",
    ("cp1256", "Arabic"): "دمشق القاهرة حلب بغداد محمد فاطمة حمص عمان أحمد الموصل خالد بيروت",
    (
        "cp932",
        "Japanese",
    ): "東京 大阪 横浜市 さいたま市 名古屋 札幌 田中 佐藤 鈴木 京都 グエン 神戸",
    ("gbk", "Chinese"): "北京 上海 广州 深圳 王伟 李娜 张敏 成都 武汉 重庆 杭州 刘洋 天津",
    ("cp950", "Chinese"): "台北 高雄 台中 新竹 陳志明 林淑芬 桃園 基隆 台南 花蓮 黃美玲",
    ("cp949", "Korean"): "서울 부산 인천 대구 김민수 이영희 박지훈 광주 수원 제주 울산",
    ("mac_roman", "Western"): "Renée Malmö Müller François Muñoz Århus Hélène José Köln São",
    ("cp850", "Western"): "Renée Malmö Müller François Muñoz Århus Hélène José Köln São",
}
